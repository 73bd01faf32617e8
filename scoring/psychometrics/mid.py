"""A minimally important difference, from the spread of scores or from a rating of change."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from scoring.errors import InputError
from scoring.psychometrics.inputs import complete_columns, require_variation
from scoring.psychometrics.problems import require_people


@dataclass(frozen=True)
class DistributionMid:
    n: int
    sd: float
    sd_02: float
    sd_035: float
    sd_05: float
    sem: float | None


@dataclass(frozen=True)
class AnchorMid:
    """Mean improvement at ratings +1 and -1: `raw`, and `net` of the mean at 0. None if too few gave one."""

    n_improved: int
    n_unchanged: int
    n_worsened: int
    improved_raw: float | None
    worsened_raw: float | None
    improved_net: float | None
    worsened_net: float | None


def distribution_mid(scores: ArrayLike, reliability: float | None = None) -> DistributionMid:
    """0.2, 0.35 and 0.5 SD of one score per person, and SEM = SD * sqrt(1 - reliability)."""
    (values,) = complete_columns(scores)
    require_people(len(values), 3, "people with a score")
    require_variation(values, "the scores")
    if reliability is not None and reliability > 1 + 1e-9:
        raise InputError(f"reliability={reliability} is above 1; give a coefficient such as alpha")
    sd = float(values.std(ddof=1))
    sem = sd * math.sqrt(max(0, 1 - reliability)) if reliability is not None and reliability >= 0 else None
    return DistributionMid(len(values), sd, 0.2 * sd, 0.35 * sd, 0.5 * sd, sem)


def anchor_mid(improvement: ArrayLike, rating: ArrayLike, *, minimum: int = 10) -> AnchorMid:
    """Both series are positive for better. A rating given fewer than `minimum` times yields no estimate."""
    changes, ratings = complete_columns(improvement, rating)
    samples = [changes[ratings == step] for step in (1, 0, -1)]
    better, same, worse = (float(x.mean()) if len(x) >= max(minimum, 1) else None for x in samples)
    return AnchorMid(
        n_improved=len(samples[0]),
        n_unchanged=len(samples[1]),
        n_worsened=len(samples[2]),
        improved_raw=better,
        worsened_raw=worse,
        improved_net=None if better is None or same is None else better - same,
        worsened_net=None if worse is None or same is None else worse - same,
    )
