"""Who is missing from the main analysis, and how far its result depends on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import pandas as pd

from research.analysis.answer.effects import bounded
from research.analysis.data import StudyData
from research.analysis.descriptions import number, spoken
from research.analysis.outcomes import Followed
from research.analysis.trial.cases import Case, Effect
from research.analysis.trial.tipping import Gaps
from research.reports import Named, Note, Percent, Statement, Table
from research.validation.run import Blocks, Row, without_empty_columns

# In standard deviations of the later values.
SHIFTS = (-1, -0.5, 0, 0.5, 1)


@dataclass(frozen=True)
class Doubt:
    """The missing values of one group, as they bear on one effect."""

    followed: Followed
    arm: str | None
    group: str | None
    effect: Effect
    gaps: Gaps

    @property
    def tipping_point(self) -> float | None:
        """None if no shift that the scale has room for would change the conclusion."""
        shift = self.gaps.tipping_point(self.effect)
        return shift if shift is not None and abs(shift) <= self.followed.widest_change else None

    def in_words(self, shift: float) -> str:
        better = self.followed.better
        way = ("better" if shift * better > 0 else "worse") if better else "higher" if shift > 0 else "lower"
        return f"{number(abs(shift)) if abs(shift) >= 0.005 else 'under 0.01'} {way}"


def blocks(data: StudyData) -> Blocks:
    primary = data.outcomes[0]
    if not any(each.later for each in primary.cases):
        yield Statement("Not computed. Nobody has a value of the primary outcome after baseline yet.")
        return
    yield Table(
        "who_is_missing",
        f"{primary.title}: people by how many of their later values they gave.",
        without_empty_columns(list(_groups(primary))),
        "Values that are not yet due count as missing. If those with fewer values began worse, or were doing "
        "worse when last seen, the rest flatter the result.",
    )
    found = [doubt for each in data.outcomes for doubt in doubts(each)]
    if not found:
        within = "A crossover has no tipping points here. Its result leaves out anyone with only one stage."
        yield Note(within if primary.is_crossover else "No result has missing later values to depend on.")
        return
    yield Table(
        "tipping_points",
        "How unlike the rest the missing values would have to be, to change each conclusion.",
        without_empty_columns([_tipping_row(each) for each in found]),
        "The main analysis takes missing values to be like those of similar people who answered. The tipping "
        "point is the shift in one group's missing values at which the 95% interval just touches zero. It is "
        "empty if no shift within the scale's width does, and a large one may still put values beyond "
        "the scale's ends. The smaller it is, the less the conclusion can be trusted.",
    )
    by_arm = (list(theirs) for _, theirs in groupby(doubts(primary), key=lambda doubt: doubt.arm))
    if shifted := [_shifted_row(theirs, shift) for theirs in by_arm for shift in SHIFTS]:
        yield Table(
            "shifted_estimates",
            f"{primary.title}: the estimate if missing values were lower or higher than assumed.",
            without_empty_columns(shifted),
            f"One SD is {number(_spread(primary))}, that of the later values.",
        )


def doubts(followed: Followed) -> Iterator[Doubt]:
    for arm, effect in () if followed.is_crossover else followed.main.effects.items():
        for group in (arm, followed.reference) if arm else (None,):
            gaps = Gaps.of(followed.cases_of(group), subtracted=group != arm)
            if gaps.share:
                yield Doubt(followed, arm, group, effect, gaps)


def _groups(followed: Followed) -> Iterator[Row]:
    for arm in followed.groups:
        groups: dict[str, list[Case]] = {"all": [], "some": [], "none": []}
        for case in followed.cases_of(arm):
            groups["none" if not case.later else "some" if case.missing else "all"].append(case)
        for label, cases in groups.items():
            baselines = [each.baseline for each in cases if each.baseline is not None]
            last = [
                [*each.later.values()][-1] - each.baseline
                for each in cases
                if each.later and each.baseline is not None
            ]
            yield {
                "Arm": _named(arm),
                "Later values": label,
                "People": len(cases),
                "With a baseline": len(baselines),
                "Mean baseline": pd.Series(baselines, dtype=float).mean(),
                "Mean change when last seen": pd.Series(last, dtype=float).mean(),
            }


def _named(arm: str | None) -> Named | None:
    return Named(arm, spoken(arm)) if arm else None


def _whose(doubt: Doubt) -> Row:
    several = len(doubt.followed.arms) > 2
    return {"Effect of": _named(doubt.arm) if several else None, "Missing in": _named(doubt.group)}


def _tipping_row(doubt: Doubt) -> Row:
    shift = doubt.tipping_point
    return {
        "Outcome": doubt.followed.label,
        **_whose(doubt),
        "Values missing": Percent(doubt.gaps.share),
        "Interval now": "leaves out zero" if doubt.effect.is_clear else "includes zero",
        "Tipping point": float("nan") if shift is None else shift,
        "That is": None if shift is None else doubt.in_words(shift),
    }


def _shifted_row(theirs: list[Doubt], shift: float) -> Row:
    way = f"{abs(shift):g} SD {'higher' if shift > 0 else 'lower'}" if shift else "as assumed"
    row: Row = {"Missing values": way, "Effect of": _whose(theirs[0])["Effect of"]}
    for doubt in theirs:
        heading = (
            "Estimate"
            if not doubt.arm
            else "If in the arm"
            if doubt.group == doubt.arm
            else "If in the reference"
        )
        row[heading] = bounded(doubt.gaps.shifted(doubt.effect, shift * _spread(doubt.followed)))
    return row


def _spread(followed: Followed) -> float:
    return float(pd.Series([each.follow_up for each in followed.cases], dtype=float).std())
