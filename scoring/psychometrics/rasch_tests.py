"""Tests of a fitted partial credit model: Andersen's, differential item functioning, local dependence."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from scoring.psychometrics.chi_square import ChiSquare, chi_square
from scoring.psychometrics.conditional import Block, Sample, item_block, item_sample, maximise
from scoring.psychometrics.gamma import Gamma, cross_tables, pooled_gamma
from scoring.psychometrics.inputs import (
    Floats,
    Integers,
    Labels,
    Progress,
    label_codes,
    numbers,
    require_same_length,
    unwatched,
)
from scoring.psychometrics.problems import NotIdentified, TooFewPeople
from scoring.psychometrics.rasch import Calibration, PartialCredit


@dataclass(frozen=True)
class Andersen:
    """`cut` is the highest total of the low group, with codes from 0, when the split is by score.

    `empty_categories` counts those that one group never chose. They keep their degrees of freedom, without
    which the test rejects a true model far too often, unless the group's totals rule them out.
    """

    test: ChiSquare
    cut: float | None
    empty_categories: int


@dataclass(frozen=True)
class ItemDif:
    """A positive gamma: at the same total, later groups answer higher. `_bh` is adjusted over the items."""

    item: str
    partial_gamma: Gamma
    gamma_p_bh: float
    likelihood_ratio: ChiSquare
    likelihood_ratio_p_bh: float


@dataclass(frozen=True)
class Dependence:
    """The two gammas hold constant the total without `second`, and the total without `first`."""

    first: str
    second: str
    partial_gammas: tuple[Gamma, Gamma]
    gamma_p_bh: tuple[float, float]
    likelihood_ratio: ChiSquare
    likelihood_ratio_p_bh: float


def benjamini_hochberg(p_values: ArrayLike) -> Floats:
    """Adjusted p-values. A NaN stays NaN and does not count as a test."""
    adjusted = numbers(p_values).copy()
    tested = ~np.isnan(adjusted)
    if tested.any():
        adjusted[tested] = stats.false_discovery_control(adjusted[tested])
    return adjusted


def andersen_test(model: PartialCredit, groups: Labels | None = None) -> Andersen:
    """Are the thresholds the same in every group? By default, totals up to the median against the rest."""
    fitted, cut = model.calibration, None
    if groups is None:
        _require_three_items(model)
        totals = fitted.answers.sum(axis=1)
        cut = float(np.median(totals))
        codes = (totals > cut).astype(np.intp)
    else:
        codes = label_codes(groups)[1]
        require_same_length(codes, fitted.kept)
        codes = codes[fitted.kept]
    parts = _split(fitted, codes)
    separate = sum(_best_loglik(fitted, part) for part in parts)
    used = sum(len(np.unique(column)) for part in parts for column in part.T)
    empty = len(parts) * len(fitted.log_weights) - used
    df = (len(parts) - 1) * (len(fitted.log_weights) - len(model.items) - 1) - _ruled_out(fitted, cut)
    if df < 1:
        raise TooFewPeople("The groups have too few answer categories in common to be compared.")
    return Andersen(chi_square(2 * (separate - _best_loglik(fitted, np.vstack(parts))), df), cut, empty)


def differential_functioning(
    model: PartialCredit, groups: Labels, *, order: Sequence[Hashable] | None = None
) -> tuple[ItemDif, ...]:
    """Does an item depend on the group once the total is known? People without a group are left out."""
    fitted = model.calibration
    codes = label_codes(groups, order)[1]
    require_same_length(codes, fitted.kept)
    codes = codes[fitted.kept]
    parts = _split(fitted, codes)
    common = _best_loglik(fitted, np.vstack(parts))
    answers = fitted.answers[codes >= 0]
    gammas = [
        pooled_gamma(cross_tables(column, codes[codes >= 0], answers.sum(axis=1))) for column in answers.T
    ]
    tests = [
        chi_square(2 * (_loglik_with_dif(fitted, parts, i) - common), len(item.thresholds) * (len(parts) - 1))
        for i, item in enumerate(model.items)
    ]
    gamma_p, test_p = (
        benjamini_hochberg([g.p for g in gammas]),
        benjamini_hochberg([test.p for test in tests]),
    )
    return tuple(
        ItemDif(item.name, gammas[i], float(gamma_p[i]), tests[i], float(test_p[i]))
        for i, item in enumerate(model.items)
    )


def local_dependence(model: PartialCredit, *, progress: Progress = unwatched) -> tuple[Dependence, ...]:
    """Do two items depend on each other beyond the trait? Degrees of freedom ignore empty cells."""
    _require_three_items(model)
    fitted, items = model.calibration, model.items
    columns, totals = fitted.answers.T, fitted.answers.sum(axis=1)
    sample = item_sample(fitted.answers[fitted.informative], fitted.first_places)
    pairs = list(combinations(range(len(items)), 2))
    gammas, tests = [], []
    for done, (i, j) in enumerate(pairs, start=1):
        gammas.append(
            [pooled_gamma(cross_tables(columns[i], columns[j], totals - columns[out])) for out in (j, i)]
        )
        gain = _loglik_with_dependence(fitted, sample, i, j) - model.loglik
        tests.append(chi_square(2 * gain, len(items[i].thresholds) * len(items[j].thresholds)))
        progress(done, len(pairs))
    gamma_p = benjamini_hochberg([[gamma.p for gamma in both] for both in gammas]).tolist()
    test_p = benjamini_hochberg([test.p for test in tests]).tolist()
    return tuple(
        Dependence(items[i].name, items[j].name, (both[0], both[1]), (both_p[0], both_p[1]), test, p)
        for (i, j), both, both_p, test, p in zip(pairs, gammas, gamma_p, tests, test_p, strict=True)
    )


def _ruled_out(fitted: Calibration, cut: float | None) -> int:
    """The categories too high for any total up to `cut`, and those too low for any total above it."""
    if cut is None:
        return 0
    tops = fitted.answers.max(axis=0)
    too_high, too_low = tops - int(cut), int(cut) + 1 - (tops.sum() - tops)
    return int(np.maximum(too_high, 0).sum() + np.maximum(too_low, 0).sum())


def _require_three_items(model: PartialCredit) -> None:
    if len(model.items) < 3:
        raise NotIdentified("This test needs at least 3 items.")


def _split(fitted: Calibration, codes: Integers) -> list[Integers]:
    """Each group's answers, without the lowest and highest totals, which say nothing about the items."""
    parts = [fitted.answers[fitted.informative & (codes == code)] for code in np.unique(codes[codes >= 0])]
    if len(parts) < 2 or min(map(len, parts)) < 10:
        raise TooFewPeople(
            "This needs two or more groups, each with at least 10 people whose total is not extreme."
        )
    return parts


def _best_loglik(fitted: Calibration, answers: Integers) -> float:
    return maximise([item_sample(answers, fitted.first_places)], fitted.log_weights)[1]


def _loglik_with_dif(fitted: Calibration, parts: list[Integers], item: int) -> float:
    own = np.split(fitted.log_weights, fitted.first_places[1:])[item]
    pooled = item_sample(np.vstack(parts), fitted.first_places).blocks
    samples = []
    for group, answers in enumerate(parts):
        # The other items are the same in every group, so a category that one group missed stays possible.
        blocks = [
            replace(block, counts=(column[:, None] == block.scores).sum(axis=0).astype(float))
            for block, column in zip(pooled, answers.T, strict=True)
        ]
        blocks[item] = item_block(answers[:, item], len(fitted.log_weights) + group * len(own))
        samples.append(Sample(blocks, np.bincount(answers.sum(axis=1)).astype(float)))
    return maximise(samples, np.concatenate([fitted.log_weights, np.tile(own, len(parts))]))[1]


def _loglik_with_dependence(fitted: Calibration, sample: Sample, i: int, j: int) -> float:
    answers = fitted.answers[fitted.informative]
    table = cross_tables(answers[:, i], answers[:, j])[0]
    first, second = np.nonzero(table)
    joint = Block(first + second, table[first, second], len(fitted.log_weights) + np.arange(len(first)))
    others = [block for item, block in enumerate(sample.blocks) if item not in (i, j)]
    apart = (
        fitted.log_weights[fitted.first_places[i] + first]
        + fitted.log_weights[fitted.first_places[j] + second]
    )
    return maximise([Sample([*others, joint], sample.totals)], np.concatenate([fitted.log_weights, apart]))[1]
