"""Samejima's graded response model on the logistic metric, with a standard normal theta."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
ItemParameters = tuple[float, ...]  # the slope, then the thresholds

THETA_LIMIT = 6.0
_GRID = np.linspace(-THETA_LIMIT, THETA_LIMIT, 81)
_MOMENTS = np.exp(-(_GRID**2) / 2)[:, None] * _GRID[:, None] ** np.arange(3)
_BLOCK_PATTERNS = 1000  # a block takes no further item once it has this many
_ROWS_AT_ONCE = 512  # keeps the working arrays in the processor's cache


def _at_or_above(item: ItemParameters, theta: Floats) -> Floats:
    slope, *thresholds = item
    inner = (1 + np.tanh(slope * (theta - np.array(thresholds)[:, None]) / 2)) / 2
    return np.vstack([np.ones_like(theta), inner, np.zeros_like(theta)])


def category_probabilities(item: ItemParameters, theta: ArrayLike) -> Floats:
    """A row per category and a column per theta."""
    cumulative = _at_or_above(item, np.atleast_1d(np.asarray(theta, dtype=float)))
    # The floor keeps a very unlikely answer from rounding to an impossible one.
    return np.maximum(cumulative[:-1] - cumulative[1:], 1e-16)


def information(items: Sequence[ItemParameters], theta: ArrayLike) -> Floats:
    """The test information function: Fisher information summed over the items, at each theta."""
    points = np.atleast_1d(np.asarray(theta, dtype=float))
    total = np.zeros_like(points)
    for item in items:
        cumulative = _at_or_above(item, points)
        gradients = np.diff(item[0] * cumulative * (1 - cumulative), axis=0)
        total += (gradients**2 / category_probabilities(item, points)).sum(axis=0)
    return total


@lru_cache(maxsize=16)
def _blocks(items: tuple[ItemParameters, ...]) -> list[tuple[slice, Floats, Floats]]:
    """For each run of items, the likelihood of every answer pattern, so a row costs a few look-ups."""
    blocks = []
    end = 0
    while end < len(items):
        start, likelihoods, place_values = end, np.ones((1, len(_GRID))), list[int]()
        while end < len(items) and len(likelihoods) < _BLOCK_PATTERNS:
            unanswered_first = np.vstack([np.ones_like(_GRID), category_probabilities(items[end], _GRID)])
            place_values.append(len(likelihoods))
            likelihoods = (unanswered_first[:, None] * likelihoods).reshape(-1, len(_GRID))
            end += 1
        blocks.append((slice(start, end), np.array(place_values, dtype=float), likelihoods))
    return blocks


def expected_theta(items: tuple[ItemParameters, ...], categories: Floats) -> tuple[Floats, Floats]:
    """Posterior mean (EAP) and SD. `categories` has a row per item, counted from 1, NaN if unanswered."""
    digits = np.fmax(categories, 0)
    lookups = [(table, (places @ digits[run]).astype(np.intp)) for run, places, table in _blocks(items)]
    moments = np.empty((digits.shape[1], 3))
    for start in range(0, len(moments), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        likelihood, *others = (table.take(patterns[rows], axis=0) for table, patterns in lookups)
        for other in others:
            likelihood *= other
        moments[rows] = likelihood @ _MOMENTS
    mass = np.where(digits.any(axis=0), moments[:, 0], np.nan)
    mean = moments[:, 1] / mass
    return mean, np.sqrt(np.maximum(moments[:, 2] / mass - mean**2, 0))
