"""The partial credit Rasch model by conditional maximum likelihood, with item fit."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scoring.errors import InputError
from scoring.psychometrics.conditional import Conditional, item_sample, maximise
from scoring.psychometrics.gamma import Gamma, cross_tables, pooled_gamma
from scoring.psychometrics.inputs import Floats, Integers, item_matrix
from scoring.psychometrics.problems import NoConvergence, UnusedCategory, require_people


@dataclass(frozen=True)
class RaschItem:
    """Mean squares are conditional on the total. `rest_score.p` tests its gamma against `expected_gamma`."""

    name: str
    thresholds: Floats
    threshold_se: Floats
    infit: float
    outfit: float
    rest_score: Gamma
    expected_gamma: float


@dataclass(frozen=True)
class Calibration:
    """What the tests of the model start from: complete rows coded from 0, and the fitted log weights."""

    answers: Integers
    kept: NDArray[np.bool_]
    informative: NDArray[np.bool_]
    first_places: Integers
    log_weights: Floats


@dataclass(frozen=True)
class PartialCredit:
    """Adjacent-category thresholds, centred so that their mean over all items is 0."""

    n: int
    n_not_extreme: int
    loglik: float
    items: tuple[RaschItem, ...]
    calibration: Calibration = field(repr=False)


def partial_credit(data: ArrayLike, *, lowest: int | None = None) -> PartialCredit:
    """Fit complete rows of whole-number codes that start at `lowest`, by default the lowest answer given."""
    items = item_matrix(data)
    lowest = int(items.values.min()) if lowest is None else lowest
    if (items.values % 1).any() or items.values.min() < lowest:
        raise InputError(f"the partial credit model needs whole-number codes from {lowest} up")
    answers = (items.values - lowest).astype(np.intp)
    tops, totals = answers.max(axis=0), answers.sum(axis=1)
    informative = (totals > 0) & (totals < tops.sum())
    require_people(
        int(informative.sum()),
        int(tops.sum()) + 1,
        "people whose total is neither the lowest nor the highest",
    )
    _require_every_category(items.names, answers[informative], tops, lowest)
    first_places = np.cumsum(tops + 1) - (tops + 1)
    sample = item_sample(answers[informative], first_places)
    log_weights, loglik, information = maximise([sample], np.zeros((tops + 1).sum()))
    thresholds, errors = _thresholds(log_weights, information, first_places)
    fitted = Conditional(sample, log_weights)
    results = tuple(
        RaschItem(name, thresholds[i], errors[i], *_item_fit(fitted, answers, informative, i))
        for i, name in enumerate(items.names)
    )
    calibration = Calibration(answers, items.kept, informative, first_places, log_weights)
    return PartialCredit(items.n, int(informative.sum()), loglik, results, calibration)


def _require_every_category(names: tuple[str, ...], answers: Integers, tops: Integers, lowest: int) -> None:
    gaps = [
        f"{code + lowest} on {name}"
        for name, column, top in zip(names, answers.T, tops, strict=True)
        for code in np.setdiff1d(np.arange(top + 1), column)
    ]
    if gaps:
        raise UnusedCategory(
            "Unused category: nobody, apart from people with the lowest or highest total, answered "
            f"{'; '.join(gaps[:12])}{' and others' if len(gaps) > 12 else ''}."
        )


def _thresholds(
    log_weights: Floats, information: Floats, first_places: Integers
) -> tuple[list[Floats], list[Floats]]:
    steps = np.delete(-np.diff(np.eye(len(log_weights)), axis=0), first_places[1:] - 1, axis=0)
    centred = steps - steps.mean(axis=0)
    # Each item's origin and the origin of the trait are arbitrary: one empty direction apiece.
    values, vectors = np.linalg.eigh(information)
    empty = len(first_places) + 1
    if values[empty] < 1e-4:
        raise NoConvergence("Some thresholds grow without bound: too few people link the answer categories.")
    errors = np.sqrt(((centred @ vectors[:, empty:]) ** 2 / values[empty:]).sum(axis=1))
    ends = first_places[1:] - np.arange(1, len(first_places))
    return np.split(centred @ log_weights, ends), np.split(errors, ends)


def _item_fit(
    fitted: Conditional, answers: Integers, informative: NDArray[np.bool_], item: int
) -> tuple[float, float, Gamma, float]:
    """Infit, outfit, and the observed and expected gamma of the item with the rest score."""
    own, totals = answers[:, item], answers.sum(axis=1)
    others = reduce(np.convolve, fitted.polynomials[:item] + fitted.polynomials[item + 1 :])
    codes = np.arange(own.max() + 1)
    total_of = codes[:, None] + np.arange(len(others))
    chances = np.outer(fitted.polynomials[item], others) / fitted.gamma[total_of]
    mean, square = (
        np.bincount(total_of.ravel(), (chances * codes[:, None] ** power).ravel()) for power in (1, 2)
    )
    squared_residuals = (own - mean[totals])[informative] ** 2
    variances = (square - mean**2)[totals[informative]]
    expected = pooled_gamma((chances * np.bincount(totals, minlength=len(mean))[total_of])[None]).gamma
    return (
        float(squared_residuals.sum() / variances.sum()),
        float((squared_residuals / variances).mean()),
        pooled_gamma(cross_tables(own, totals - own), null=expected),
        expected,
    )
