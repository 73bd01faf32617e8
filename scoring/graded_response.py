"""Samejima's graded response model on the logistic metric, with a standard normal theta."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
ItemParameters = tuple[float, ...]  # the slope, then the thresholds
_Lookup = tuple[Floats, NDArray[np.intp]]  # a block's likelihood by pattern, and each row's pattern

THETA_LIMIT = 6.0
_GRID = np.linspace(-THETA_LIMIT, THETA_LIMIT, 81)
_MOMENTS = np.exp(-(_GRID**2) / 2)[:, None] * _GRID[:, None] ** np.arange(3)
_BLOCK_PATTERNS = 1000  # a block takes no further item once it has this many
_PATTERNS_PER_ROW = 5  # roughly how many can be tabulated in the time that one row takes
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
    patterns = math.prod(len(table) for table, _ in lookups)
    tabulate = len(lookups) == 2 and patterns < digits.shape[1] * _PATTERNS_PER_ROW
    mass, first, second = _moments_of_every_pattern(*lookups) if tabulate else _moments_by_row(lookups)
    mass = np.where(digits.any(axis=0), mass, np.nan)
    mean = first / mass
    return mean, np.sqrt(np.maximum(second / mass - mean**2, 0))


def _moments_by_row(lookups: list[_Lookup]) -> Floats:
    moments = np.empty((len(lookups[0][1]), 3))
    for start in range(0, len(moments), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        likelihood, *others = (table.take(patterns[rows], axis=0) for table, patterns in lookups)
        for other in others:
            likelihood *= other
        moments[rows] = likelihood @ _MOMENTS
    return moments.T


def _moments_of_every_pattern(left: _Lookup, right: _Lookup) -> Floats:
    """The same sums as by row, but as one matrix product per moment, which is quicker for many rows."""
    cells = left[1] * len(right[0]) + right[1]
    return np.array([((left[0] * weights) @ right[0].T).take(cells) for weights in _MOMENTS.T])
