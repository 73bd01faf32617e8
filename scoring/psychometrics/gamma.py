"""Goodman and Kruskal's gamma for ordered categories, pooled over strata."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from scoring.psychometrics.inputs import Floats, Integers


@dataclass(frozen=True)
class Gamma:
    """`gamma` is NaN if every pair is tied. `p` is NaN too if all other pairs point the same way."""

    gamma: float
    se: float
    p: float


def cross_tables(first: Integers, second: Integers, strata: Integers | None = None) -> Floats:
    """Counts by stratum, then by the two variables, all coded from 0."""
    strata = np.zeros_like(first) if strata is None else strata
    tables = np.zeros((strata.max() + 1, first.max() + 1, second.max() + 1))
    np.add.at(tables, (strata, first, second), 1)
    return tables


def pooled_gamma(tables: Floats, null: float = 0.0) -> Gamma:
    """With the asymptotic standard error, and a two-sided test against `null`."""
    above, before = (np.tri(size, k=-1) for size in tables.shape[1:])
    concordant = above @ tables @ before.T + above.T @ tables @ before
    discordant = above @ tables @ before + above.T @ tables @ before.T
    alike, unlike = float((tables * concordant).sum()), float((tables * discordant).sum())
    if alike + unlike == 0:
        return Gamma(math.nan, math.nan, math.nan)
    gamma = (alike - unlike) / (alike + unlike)
    se = (
        4
        * math.sqrt((tables * (unlike * concordant - alike * discordant) ** 2).sum())
        / (alike + unlike) ** 2
    )
    return Gamma(gamma, se, float(2 * special.ndtr(-abs(gamma - null) / se)) if se else math.nan)
