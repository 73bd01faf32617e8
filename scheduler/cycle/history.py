"""Periods and cycles, derived from what she reported. Day 1 is the onset; there is no day 0."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Protocol, TypeVar

from scheduler.cycle.forecast import forecast_from, hides_a_period
from scheduler.cycle.model import Evidence
from scheduler.cycle.reported import Reported as Reported

DAY = timedelta(days=1)
PREMENSTRUAL_DAYS = 7
PREGNANCY = "pregnancy"
# An onset sooner than this after another belongs to the same period.
SHORTEST_CYCLE = 10
# Bleeding that she did not call an onset starts a period only this long after the last, and after a gap.
SHORTEST_UNSTATED_CYCLE = 14
LONGEST_GAP_IN_A_PERIOD = 3
# A long pause inside a long cycle may hide periods that nobody asked about.
LONG_PAUSE, LONG_CYCLE = 21, 45
# After this long without a period, bleeding is a reason to see a doctor, and the span is no cycle.
A_YEAR = 365
# A period whose end she never gave may have lasted this long.
LONGEST_LIKELY_PERIOD = 10
# How far back a period may lie that she mentioned in a questionnaire and did not date.
UNDATED_WITHIN = 31 * DAY
# From the earliest that she can know of it.
LONGEST_PREGNANCY = 270 * DAY
# Outside these, the test or the next onset was more likely wrong, so the forecast does not learn from it.
LIKELY_LUTEAL = range(5, 26)


ONSETS = (Reported.ONSET, Reported.APPROXIMATE_ONSET)
PERIOD_DAYS = (*ONSETS, Reported.BLEEDING)
OF_OVULATION = (Reported.POSITIVE_TEST, Reported.OVULATION)


class Report(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def kind(self) -> str: ...
    @property
    def date(self) -> date: ...
    @property
    def retracts(self) -> int | None: ...


class Break(Protocol):
    @property
    def reason(self) -> str: ...
    @property
    def start(self) -> date: ...
    @property
    def resumes_on(self) -> date | None: ...


R = TypeVar("R", bound=Report)


@dataclass(frozen=True)
class Cycle:
    number: int
    start: date
    next_start: date | None
    # The last day on which she is known to have bled, and the first after it on which she is known not to.
    last_bleeding: date
    dry_from: date | None
    # A pregnancy, a long pause or a year without a period fell inside it, so its span is no cycle length.
    interrupted: bool
    # Whether she says a period inside it went unlogged; None until she is asked.
    missed_period: bool | None
    # False if it may have begun before `start`.
    start_is_exact: bool = True
    # From this day on she may already have been in a later cycle, whose onset she did not date.
    lost_from: date | None = None
    ovulation: date | None = None

    @property
    def ended(self) -> bool:
        return self.dry_from is not None

    @property
    def end_is_exact(self) -> bool:
        return self.dry_from == self.last_bleeding + DAY

    @property
    def may_bleed_until(self) -> date:
        """Days after `last_bleeding`, up to this one, are unknown."""
        if self.dry_from:
            return self.dry_from - DAY
        latest = max(self.start + DAY * (LONGEST_LIKELY_PERIOD - 1), self.last_bleeding + DAY)
        return min(latest, (self.next_start or date.max) - DAY)

    @property
    def length(self) -> int | None:
        if self.next_start is None or self.interrupted or self.missed_period:
            return None
        return (self.next_start - self.start).days

    @property
    def bleeding_days(self) -> int | None:
        return self.day(self.last_bleeding) if self.end_is_exact and self.start_is_exact else None

    @property
    def period_dates(self) -> list[date]:
        """From its first day to its last known day of bleeding, with any break."""
        return [self.start + DAY * n for n in range(self.day(self.last_bleeding))]

    @property
    def luteal_length(self) -> int | None:
        return self.length - self.day(self.ovulation) if self.length and self.ovulation else None

    def day(self, on: date) -> int:
        return (on - self.start).days + 1

    def days_to_onset(self, on: date) -> int | None:
        return None if self.next_start is None else (on - self.next_start).days

    def phase(self, on: date) -> str | None:
        """None while the next onset is unknown, and on days when she may or may not have bled."""
        to_onset = self.days_to_onset(on)
        if to_onset is not None and to_onset >= -PREMENSTRUAL_DAYS:
            return "premenstrual"
        if on <= self.last_bleeding:
            return "menstrual"
        return None if to_onset is None or on <= self.may_bleed_until or self.missed_period else "other"


@dataclass(frozen=True)
class NextOnset:
    """The 10th, 50th and 90th percentile."""

    early: date
    median: date
    late: date


class Pregnancy(NamedTuple):
    """From the day she told of it. `end` is the first day on which she was no longer known to be pregnant."""

    start: date
    end: date | None


class CycleHistory:
    def __init__(
        self, reports: Iterable[Report], pauses: Sequence[Break] = (), usual_length: int | None = None
    ) -> None:
        self.usual_length = usual_length
        facts = sorted(standing_reports(reports), key=lambda report: (report.date, report.id))
        self.spotting, self.other_bleeding, self.dry_days = (
            frozenset(fact.date for fact in facts if fact.kind == kind)
            for kind in (Reported.SPOTTING, Reported.OTHER_BLEEDING, Reported.NOT_BLEEDING)
        )
        self._starts = _onsets(facts)
        self._bled = [fact.date for fact in facts if fact.kind in (*PERIOD_DAYS, Reported.END)]
        self.pregnancies = _pregnancies(facts, pauses, self._starts)
        within: list[list[Report]] = [[] for _ in range(len(self._starts) + 1)]
        for fact in facts:
            within[bisect_right(self._starts, fact.date)].append(fact)
        _drop_outdated_verdicts(within)
        self.cycles = tuple(
            _cycle(number, start, next_start, within[number], pauses, self.pregnancies)
            for number, (start, next_start) in enumerate(zip(self._starts, [*self._starts[1:], None]), 1)  # noqa: B905
        )
        # Someone unsure of her last period can have one before her first known onset.
        early = _ovulation(within[0], self._starts[0] if self._starts else None)
        self.ovulations = tuple(filter(None, (early, *(cycle.ovulation for cycle in self.cycles))))

    def cycle_on(self, day: date) -> Cycle | None:
        number = bisect_right(self._starts, day)
        return self.cycles[number - 1] if number else None

    def study_cycle(self, cycle: Cycle, enrolled_on: date) -> int:
        """1 for the first cycle to start on or after enrolment; 0 for the one she joined in."""
        return cycle.number - bisect_right(self._starts, enrolled_on - DAY)

    def pregnancy_on(self, day: date) -> Pregnancy | None:
        return next((each for each in self.pregnancies if each.start <= day < (each.end or date.max)), None)

    def days_since_pregnancy(self, day: date) -> int | None:
        """None if no pregnancy has ended by then, or a period has come since."""
        # A pause may have gone on long after the pregnancy.
        ends = (min(e.end, e.start + LONGEST_PREGNANCY) for e in self.pregnancies if e.end and e.end <= day)
        end = max(ends, default=None)
        cycle = self.cycle_on(day)
        return None if end is None or (cycle and cycle.start >= end) else (day - end).days

    def in_period(self, day: date) -> bool | None:
        """None where her reports leave it open. After the last period, they say nothing of a next one."""
        cycle = self.cycle_on(day)
        if cycle and day <= cycle.last_bleeding:
            return self._within_period(cycle, day)
        if day in self.dry_days or day in self.other_bleeding or self.pregnancy_on(day):
            return False
        if cycle is None or day <= cycle.may_bleed_until:
            return None
        is_early = cycle.day(day) <= SHORTEST_UNSTATED_CYCLE
        return False if is_early or self._has_no_other_period(cycle, day) else None

    def _within_period(self, cycle: Cycle, day: date) -> bool | None:
        """Days between two of bleeding count as such, until she tells of a dry one."""
        if day in (cycle.start, cycle.last_bleeding):
            return True
        if day in self.dry_days:
            return False
        bled = self._bled[bisect_right(self._bled, day) - 1]
        return None if any(bled + DAY * n in self.dry_days for n in range(1, (day - bled).days)) else True

    def breaks_in(self, cycle: Cycle) -> dict[date, bool | None]:
        """The days inside a period that were dry (False), or may have been (None)."""
        return {day: bled for day in cycle.period_dates if not (bled := self._within_period(cycle, day))}

    def _has_no_other_period(self, cycle: Cycle, day: date) -> bool:
        if cycle.next_start is None or not self.cycles[cycle.number].start_is_exact:
            return False
        is_doubted = cycle.interrupted or cycle.missed_period or cycle in self._doubted
        return not is_doubted or (cycle.next_start - day).days <= PREMENSTRUAL_DAYS

    def lengths_before(self, cycle: Cycle) -> list[int]:
        return list(self.evidence_before(cycle).lengths)

    def evidence_before(self, cycle: Cycle) -> Evidence:
        return self._evidence(self.cycles[: cycle.number - 1])

    def evidence_on(self, cycle: Cycle, day: date) -> Evidence:
        """With this cycle's ovulation, from the day of the test that shows it."""
        evidence = self.evidence_before(cycle)
        if cycle.ovulation is None or day < cycle.ovulation - DAY or cycle.day(cycle.ovulation) > A_YEAR:
            return evidence
        earlier = (each.luteal_length or 0 for each in self.cycles[: cycle.number - 1])
        luteal = tuple(length for length in earlier if length in LIKELY_LUTEAL)
        return evidence._replace(ovulation_day=cycle.day(cycle.ovulation), luteal_lengths=luteal)

    def _evidence(self, cycles: Sequence[Cycle]) -> Evidence:
        lengths = tuple(each.length for each in cycles if each.length)
        confirmed = frozenset(each.length for each in cycles if each.length and each.missed_period is False)
        return Evidence(lengths, self.usual_length, confirmed)

    def next_onset(self, today: date) -> NextOnset | None:
        """The forecast, given that no period has come before today. Never a past date."""
        cycle = self.cycle_on(today)
        if cycle is None or cycle.interrupted:
            return None
        chances = forecast_from(self.evidence_on(cycle, today), (today - cycle.start).days)
        return NextOnset(*(cycle.start + DAY * chances.quantile(p) for p in (0.1, 0.5, 0.9)))

    def possibly_missed(self) -> list[Cycle]:
        """The cycles that probably hide an unlogged period, and that she has not answered for."""
        return list(self._doubted)

    @cached_property
    def _doubted(self) -> list[Cycle]:
        measured = [cycle for cycle in self.cycles if cycle.length is not None]
        doubts = hides_a_period(self._evidence(measured)) if measured else ()
        return [c for c, doubted in zip(measured, doubts, strict=True) if doubted and c.missed_period is None]


def standing_reports(reports: Iterable[R]) -> list[R]:
    """The reports that still hold, oldest first. A retraction that is itself retracted has no effect."""
    retracted: set[int | None] = set()
    standing = []
    for report in sorted(reports, key=lambda report: -report.id):
        if report.id not in retracted:
            retracted.add(report.retracts)
            standing.append(report)
    return [report for report in reversed(standing) if report.kind != Reported.RETRACTION]


def begins_period(day: date, last_onset: date, last_bleeding: date) -> bool:
    """Whether bleeding that she did not call an onset is one."""
    dry_days = (day - last_bleeding).days - 1
    return (day - last_onset).days >= SHORTEST_UNSTATED_CYCLE and dry_days > LONGEST_GAP_IN_A_PERIOD


def _onsets(facts: Sequence[Report]) -> list[date]:
    starts: list[date] = []
    last_bleeding = date.min
    for fact in facts:
        if fact.kind not in PERIOD_DAYS:
            continue
        last_onset = starts[-1] if starts else date.min
        stated = fact.kind in ONSETS and (fact.date - last_onset).days >= SHORTEST_CYCLE
        if stated or begins_period(fact.date, last_onset, last_bleeding):
            starts.append(fact.date)
        last_bleeding = fact.date
    return starts


def _drop_outdated_verdicts(within: list[list[Report]]) -> None:
    """What she said of a long cycle no longer holds once she has dated the period that it hid."""
    for facts, following in pairwise(within):
        closed_by = min(fact.id for fact in following if fact.kind in PERIOD_DAYS)
        facts[:] = [fact for fact in facts if fact.kind != Reported.PERIOD_MISSED or fact.id > closed_by]


def _pregnancies(facts: Sequence[Report], pauses: Sequence[Break], onsets: Sequence[date]) -> list[Pregnancy]:
    """A pause for pregnancy counts as one. So does an end alone: she need not have told of the start."""
    ends = [fact.date for fact in facts if fact.kind == Reported.PREGNANCY_ENDED]
    told = [(fact.date, None) for fact in facts if fact.kind == Reported.PREGNANT]
    paused = [(p.start, p.resumes_on) for p in pauses if p.reason == PREGNANCY and p.resumes_on != p.start]
    found = [Pregnancy(end, end) for end in ends]
    for start, back in [*told, *paused]:
        limits = [back, *(end for end in ends if end >= start), *(each for each in onsets if each > start)]
        found.append(Pregnancy(start, min(filter(None, limits), default=None)))
    return found


def _cycle(
    number: int,
    start: date,
    next_start: date | None,
    facts: Sequence[Report],
    pauses: Sequence[Break],
    pregnancies: Sequence[Pregnancy],
) -> Cycle:
    def days(kind: Reported, first: date) -> list[date]:
        return [fact.date for fact in facts if fact.kind == kind and fact.date >= first]

    bled = max(fact.date for fact in facts if fact.kind in PERIOD_DAYS)
    stated = min(days(Reported.END, bled), default=None)
    undated = min(days(Reported.UNDATED_PERIOD, start + UNDATED_WITHIN + DAY), default=None)
    verdicts = [f.kind for f in facts if f.kind in (Reported.PERIOD_MISSED, Reported.NO_PERIOD_MISSED)]
    was_pregnant = any(start <= each.start < (next_start or date.max) for each in pregnancies)
    return Cycle(
        number,
        start,
        next_start,
        last_bleeding=stated or bled,
        dry_from=stated + DAY if stated else min(days(Reported.NOT_BLEEDING, bled + DAY), default=None),
        interrupted=was_pregnant or _has_long_gap(start, next_start, pauses),
        missed_period=True if undated else verdicts[-1] == Reported.PERIOD_MISSED if verdicts else None,
        start_is_exact=start in days(Reported.ONSET, start)
        or start not in days(Reported.APPROXIMATE_ONSET, start),
        lost_from=undated - UNDATED_WITHIN if undated else None,
        ovulation=_ovulation(facts, next_start),
    )


def _ovulation(facts: Sequence[Report], next_start: date | None) -> date | None:
    given = (fact.date for fact in facts if fact.kind == Reported.OVULATION)
    tested = (fact.date + DAY for fact in facts if fact.kind == Reported.POSITIVE_TEST)
    day = next(given, None) or next(tested, None)
    return day if day != next_start else None


def _has_long_gap(start: date, next_start: date | None, pauses: Sequence[Break]) -> bool:
    end = next_start or date.max
    for pause in pauses:
        back = min(pause.resumes_on or end, end)
        is_long = back != date.max and (back - max(pause.start, start)).days >= LONG_PAUSE
        if is_long and ((next_start or back) - start).days > LONG_CYCLE:
            return True
    return next_start is not None and (next_start - start).days >= A_YEAR
