"""The six intraclass correlations of Shrout and Fleiss (1979), from ANOVA mean squares."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from scoring.errors import InputError
from scoring.psychometrics.inputs import Bounds, numbers, require_variation
from scoring.psychometrics.problems import ConstantItem, require_people


@dataclass(frozen=True)
class Icc:
    icc: float
    ci95: Bounds
    f: float
    df1: int
    df2: int
    p: float


@dataclass(frozen=True)
class Intraclass:
    """1 is one-way, 2 absolute agreement, 3 consistency; `k` marks the mean of the k readings."""

    n: int
    icc1: Icc
    icc2: Icc
    icc3: Icc
    icc1k: Icc
    icc2k: Icc
    icc3k: Icc


def intraclass(readings: ArrayLike) -> Intraclass:
    """`readings` has a row per person and a column per occasion or rater. Rows with a gap are dropped."""
    values = numbers(readings)
    if values.ndim != 2 or values.shape[1] < 2:
        raise InputError("readings must have a row per person and a column for each of two or more occasions")
    values = values[~np.isnan(values).any(axis=1)]
    n, k = values.shape
    require_people(n, 3, "people with every reading")
    require_variation(values.mean(axis=1), "people's mean scores")
    within_people = values - values.mean(axis=1, keepdims=True)
    people = k * values.mean(axis=1).var(ddof=1)
    occasions = n * values.mean(axis=0).var(ddof=1)
    within = (within_people**2).sum() / (n * (k - 1))
    error = ((within_people - within_people.mean(axis=0)) ** 2).sum() / ((n - 1) * (k - 1))
    if error < 1e-20 * people:
        raise ConstantItem(
            "Everyone's readings differ by exactly the same amount, so there is no error to estimate."
        )
    one_way = _from_f_ratio(people / within, n - 1, n * (k - 1), k)
    consistency = _from_f_ratio(people / error, n - 1, (n - 1) * (k - 1), k)
    icc2, ci95 = _agreement(people, occasions, error, n, k)
    single = (one_way, replace(consistency, icc=icc2, ci95=ci95), consistency)
    return Intraclass(n, *single, *(_stepped_up(icc, k) for icc in single))


def _from_f_ratio(f: float, df1: int, df2: int, k: int) -> Icc:
    ratios = np.array([f, f / stats.f.ppf(0.975, df1, df2), f * stats.f.ppf(0.975, df2, df1)])
    icc, low, high = ((ratios - 1) / (ratios + k - 1)).tolist()
    return Icc(icc, (low, high), float(f), df1, df2, float(stats.f.sf(f, df1, df2)))


def _agreement(people: float, occasions: float, error: float, n: int, k: int) -> tuple[float, Bounds]:
    icc = (people - error) / (people + (k - 1) * error + k * (occasions - error) / n)
    # Satterthwaite's degrees of freedom for the mix of the occasion and error mean squares.
    a, b = k * icc * occasions / error, n * (1 + (k - 1) * icc) - k * icc
    df = (k - 1) * (n - 1) * (a + b) ** 2 / ((n - 1) * a**2 + b**2)
    upper, lower = float(stats.f.ppf(0.975, n - 1, df)), float(stats.f.ppf(0.975, df, n - 1))
    noise = k * occasions + (k * n - k - n) * error
    low = n * (people / upper - error) / (noise + n * people / upper)
    high = n * (lower * people - error) / (noise + n * lower * people)
    return float(icc), (float(low), float(high))


def _stepped_up(single: Icc, k: int) -> Icc:
    icc, low, high = (
        k * r / (1 + (k - 1) * r) if 1 + (k - 1) * r > 0 else -np.inf for r in (single.icc, *single.ci95)
    )
    return replace(single, icc=icc, ci95=(low, high))
