"""Pearson's and Spearman's correlation between two measures."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from scoring.psychometrics.inputs import Bounds, complete_columns, require_variation
from scoring.psychometrics.problems import require_people


@dataclass(frozen=True)
class Correlation:
    """The interval is by Fisher's z."""

    n: int
    pearson: float
    pearson_ci95: Bounds
    pearson_p: float
    spearman: float
    spearman_p: float


def correlate(first: ArrayLike, second: ArrayLike) -> Correlation:
    x, y = complete_columns(first, second)
    require_people(len(x), 4, "people with both measures")
    require_variation(x, "the first measure")
    require_variation(y, "the second measure")
    pearson = stats.pearsonr(x, y)
    low, high = pearson.confidence_interval()
    # Equal item means can differ in the last bit, and must still rank as ties.
    spearman = stats.spearmanr(np.round(x, 10), np.round(y, 10))
    return Correlation(
        n=len(x),
        pearson=float(pearson.statistic),
        pearson_ci95=(float(low), float(high)),
        pearson_p=float(pearson.pvalue),
        spearman=float(spearman.statistic),
        spearman_p=float(spearman.pvalue),
    )
