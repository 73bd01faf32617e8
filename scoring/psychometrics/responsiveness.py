"""Change in a score among those who rate themselves improved, unchanged or worsened."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scoring.change import srm, srm_band, srm_interval
from scoring.psychometrics.groups import GroupComparison, compare_groups
from scoring.psychometrics.inputs import (
    Bounds,
    Floats,
    Integers,
    Labels,
    complete_columns,
    label_codes,
    numbers,
)
from scoring.psychometrics.participant_srm import srm_by_participant
from scoring.psychometrics.problems import NotComputable, require_people

_GROUPS = {1: "improved", 0: "unchanged", -1: "worsened"}


@dataclass(frozen=True)
class GroupChange:
    """Change is positive for better. What the group is too small or too uniform to give is None."""

    label: str
    n_pairs: int
    n_participants: int
    mean_change: float | None
    sd_change: float | None
    srm: float | None
    band: str | None
    ci95: Bounds | None


@dataclass(frozen=True)
class Responsiveness:
    """`groups` are improved, unchanged and worsened. `comparison` needs two of them to hold two people."""

    overall: GroupChange
    groups: tuple[GroupChange, ...]
    comparison: GroupComparison | None


def responsiveness(
    baseline: ArrayLike,
    follow_up: ArrayLike,
    rating: ArrayLike,
    participants: Labels | None = None,
    *,
    higher_is_worse: bool = True,
    seed: int = 0,
) -> Responsiveness:
    """`rating` is above 0 for better, 0 for no change and below 0 for worse.

    Give `participants` if anyone has more than one pair. Intervals then resample participants, and
    the ANOVA takes each participant's first pair, so that its observations are independent.
    """
    codes = np.arange(numbers(baseline).size) if participants is None else label_codes(participants)[1]
    before, after, ratings, person = complete_columns(
        baseline, follow_up, rating, np.where(codes < 0, np.nan, codes)
    )
    require_people(len(before), 2, "pairs of scores with a rating of change")
    if not higher_is_worse:
        before, after = after, before
    people, direction = person.astype(np.intp), np.sign(ratings).astype(int)
    first = np.unique(people, return_index=True)[1]
    comparison = None
    with suppress(NotComputable):
        labels = [_GROUPS[sign] for sign in direction[first]]
        comparison = compare_groups((before - after)[first], labels, order=list(_GROUPS.values()))
    groups = tuple(
        _group_change(
            label, before[direction == sign], after[direction == sign], people[direction == sign], seed
        )
        for sign, label in _GROUPS.items()
    )
    return Responsiveness(_group_change("all", before, after, people, seed), groups, comparison)


def _group_change(label: str, before: Floats, after: Floats, people: Integers, seed: int) -> GroupChange:
    falls, estimate, participants = before - after, srm(before, after), len(np.unique(people))
    ci95 = None
    if participants < len(falls):
        with suppress(NotComputable):
            ci95 = srm_by_participant(before, after, people, seed=seed).ci95
    elif not math.isnan(estimate):
        ci95 = srm_interval(before, after)
    return GroupChange(
        label=label,
        n_pairs=len(falls),
        n_participants=participants,
        mean_change=float(falls.mean()) if len(falls) else None,
        sd_change=float(falls.std(ddof=1)) if len(falls) > 1 else None,
        srm=None if math.isnan(estimate) else estimate,
        band=srm_band(estimate),
        ci95=ci95,
    )
