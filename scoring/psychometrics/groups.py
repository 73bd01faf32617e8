"""One-way ANOVA with Tukey-Kramer comparisons."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, stats

from scoring.psychometrics.inputs import (
    Bounds,
    Labels,
    label_codes,
    numbers,
    require_same_length,
    require_variation,
)
from scoring.psychometrics.problems import TooFewPeople


@dataclass(frozen=True)
class Group:
    label: Hashable
    n: int
    mean: float
    sd: float


@dataclass(frozen=True)
class Contrast:
    """`difference` is the second group's mean minus the first's."""

    first: Hashable
    second: Hashable
    difference: float
    ci95: Bounds
    p_adjusted: float


@dataclass(frozen=True)
class GroupComparison:
    """`left_out` names groups of one person, which have no variance to contribute."""

    n: int
    groups: tuple[Group, ...]
    f: float
    df1: int
    df2: int
    p: float
    eta_squared: float
    contrasts: tuple[Contrast, ...]
    left_out: tuple[Hashable, ...]


def compare_groups(
    scores: ArrayLike, groups: Labels, *, order: Sequence[Hashable] | None = None
) -> GroupComparison:
    """Each person must appear once. Groups are sorted by label unless `order` lists them."""
    values = numbers(scores)
    labels, codes = label_codes(groups, order)
    require_same_length(values, codes)
    found = {label: values[(codes == code) & ~np.isnan(values)] for code, label in enumerate(labels)}
    samples = {label: sample for label, sample in found.items() if len(sample) > 1}
    if len(samples) < 2:
        raise TooFewPeople(f"This needs two groups of at least 2 people; the data have {len(samples)}.")
    residuals = np.concatenate([sample - sample.mean() for sample in samples.values()])
    require_variation(residuals, "the scores within groups")
    summaries = [Group(label, len(x), float(x.mean()), float(x.std(ddof=1))) for label, x in samples.items()]
    df1, df2 = len(samples) - 1, len(residuals) - len(samples)
    anova = stats.f_oneway(*samples.values())
    return GroupComparison(
        n=len(residuals),
        groups=tuple(summaries),
        f=float(anova.statistic),
        df1=df1,
        df2=df2,
        p=float(anova.pvalue),
        eta_squared=float(anova.statistic * df1 / (anova.statistic * df1 + df2)),
        contrasts=_tukey_kramer(summaries, float(residuals @ residuals) / df2, df2),
        left_out=tuple(label for label, sample in found.items() if len(sample) == 1),
    )


def _tukey_kramer(groups: list[Group], error_variance: float, df: int) -> tuple[Contrast, ...]:
    # scipy's tukey_hsd gives the same, but integrates each pair twice and each group against itself.
    contrasts = []
    with warnings.catch_warnings():
        # Raised far in the tail, where the p-value is 0 to more places than anyone reports.
        warnings.simplefilter("ignore", integrate.IntegrationWarning)
        for first, second in combinations(groups, 2):
            difference = second.mean - first.mean
            se = (error_variance / 2 * (1 / first.n + 1 / second.n)) ** 0.5
            margin = _critical_range(len(groups), df) * se
            p = float(stats.studentized_range.sf(abs(difference) / se, len(groups), df))
            contrasts.append(
                Contrast(first.label, second.label, difference, (difference - margin, difference + margin), p)
            )
    return tuple(contrasts)


@lru_cache(maxsize=64)
def _critical_range(groups: int, df: int) -> float:
    return float(stats.studentized_range.ppf(0.95, groups, df))
