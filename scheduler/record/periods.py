"""Records and corrects what she reports about bleeding. Each action can be undone whole."""

import secrets
from collections.abc import Iterable
from datetime import date
from typing import Any

from scheduler.cycle.history import (
    A_YEAR,
    DAY,
    LONGEST_GAP_IN_A_PERIOD,
    ONSETS,
    PERIOD_DAYS,
    SHORTEST_CYCLE,
    SHORTEST_UNSTATED_CYCLE,
    Cycle,
    Reported,
    begins_period,
    standing_reports,
)
from scheduler.cycle.plausibility import LONGEST_PERIOD
from scheduler.diary.diary import Diary
from scheduler.record.flags import refresh_flags
from storage.audit import PARTICIPANT, audit
from storage.tables import BleedingReport

_ENDS = (Reported.END, Reported.NOT_BLEEDING)
# What goes with a period when it is moved or removed.
_OF_A_PERIOD = (*PERIOD_DAYS, *_ENDS, Reported.PERIOD_MISSED, Reported.NO_PERIOD_MISSED)

Facts = Iterable[tuple[Reported, date]]


def record(
    diary: Diary,
    facts: Facts,
    retract: Iterable[BleedingReport] = (),
    *,
    by: str = PARTICIPANT,
    from_file: bool = False,
) -> str:
    """Adds facts and retracts others as one action, and returns its id. The caller then calls `catch_up`."""
    action, reports, before = secrets.token_hex(4), diary.reports, _outline(diary)
    shared: dict[str, Any] = {
        "participant": diary.code,
        "action": action,
        "source": by,
        "reported_at": diary.now,
        # A file does not say when she logged each day.
        "reported_on": None if from_file else diary.today,
    }
    retractions = [
        BleedingReport(kind=Reported.RETRACTION, date=r.date, retracts=r.id, **shared) for r in retract
    ]
    rows = [*retractions, *(BleedingReport(kind=kind, date=day, **shared) for kind, day in facts)]
    diary.session.add_all(rows)
    diary.session.flush()
    reports += rows
    if retractions:
        audit(diary.session, diary.now, by, "correct_period", diary.code)
    if marks := [report.id for report in reports if report.kind == Reported.HAD_NO_PERIODS]:
        since = (report for report in standing_reports(reports) if report.id > marks[-1])
        diary.participant.has_periods = any(report.kind in ONSETS for report in since)
    diary.relabel()
    if retractions or _outline(diary) != before:
        refresh_flags(diary)
    return action


def _outline(diary: Diary) -> list[tuple[date, date | None, bool]]:
    return [(cycle.start, cycle.dry_from, cycle.interrupted) for cycle in diary.history.cycles]


def clashing_cycle(diary: Diary, onset: date, ignoring: Cycle | None = None) -> Cycle | None:
    """A known period so near this date that she must say which is right."""
    near = [
        cycle
        for cycle in diary.history.cycles
        if cycle != ignoring
        and (
            abs((cycle.start - onset).days) < SHORTEST_UNSTATED_CYCLE
            or cycle.start <= onset <= cycle.last_bleeding
        )
    ]
    return min(near, key=lambda cycle: abs(cycle.start - onset), default=None)


def can_be_separate(cycle: Cycle, onset: date) -> bool:
    return abs((cycle.start - onset).days) >= SHORTEST_CYCLE


def record_onset(diary: Diary, onset: date, *, exact: bool = True, by: str = PARTICIPANT) -> str:
    # Kept so that taking the onset back also takes back that she has periods.
    mark = [] if diary.participant.has_periods else [(Reported.HAD_NO_PERIODS, onset)]
    wrong = _told(diary, Reported.OTHER_BLEEDING, onset)
    kind = Reported.ONSET if exact else Reported.APPROXIMATE_ONSET
    return record(diary, [*mark, (kind, onset)], wrong, by=by)


def follows_a_year_without(diary: Diary, day: date) -> bool:
    """Whether bleeding on this day comes, or may come, after twelve months with no period."""
    history = diary.history
    earlier = history.cycle_on(day - DAY)
    if earlier is None:
        marked = any(report.kind == Reported.HAD_NO_PERIODS for report in diary.reports)
        return (marked or not diary.participant.has_periods) and not history.pregnancies
    was_pregnant = any(earlier.start <= each.start <= day for each in history.pregnancies)
    return (day - (earlier.lost_from or earlier.start)).days >= A_YEAR and not was_pregnant


def days_lost_by_moving(diary: Diary, cycle: Cycle, onset: date) -> list[date]:
    """The days that would no longer be of this period, if it had started on `onset`."""
    is_far = can_be_separate(cycle, onset)
    return [day for day in cycle.period_dates if (is_far or day < onset) and diary.history.in_period(day)]


def move_onset(
    diary: Diary, cycle: Cycle, onset: date, *, lost_were: Reported | None = None, by: str = PARTICIPANT
) -> str:
    """`lost_were` says what the days that it loses were instead."""
    is_far = can_be_separate(cycle, onset)
    wrong = [
        report
        for report in _reports_of(diary, cycle)
        if is_far or report.kind in ONSETS or report.date < onset
    ]
    # A date from memory may be a slip. On a day when she wrote "today", or that a file holds, she did bleed.
    witnessed = [
        r for r in wrong if r.kind in ONSETS and r.date == cycle.start and r.reported_on in (r.date, None)
    ]
    is_kept = bool(witnessed) and 0 < (cycle.start - onset).days <= LONGEST_GAP_IN_A_PERIOD
    facts = [(Reported.ONSET, onset), *[(Reported.BLEEDING, cycle.start)] * is_kept]
    if lost_were:
        facts += [(lost_were, day) for day in days_lost_by_moving(diary, cycle, onset) if day != onset]
    action = record(diary, facts, wrong, by=by)
    if is_kept:
        diary.reports[-1].reported_on = witnessed[0].reported_on
    return action


def record_bleeding(diary: Diary, day: date, *, is_back: bool = False) -> str:
    """`is_back` says that the days since it ended were dry."""
    cycle = diary.history.cycle_on(day)
    if cycle is None or begins_period(day, cycle.start, cycle.last_bleeding):
        return record(diary, [(Reported.BLEEDING, day)])
    ends = [r for r in _reports_of(diary, cycle) if r.kind in _ENDS and r.date <= day]
    # A dry day before this one was a gap in the period, and stays true.
    wrong = [report for report in ends if report.kind == Reported.END or report.date == day]
    # What she took for the last day is still a day on which she bled.
    days = sorted({day, *(report.date for report in wrong)})
    since = cycle.dry_from if is_back and cycle.dry_from else day
    dry = {since + DAY * n for n in range((day - since).days)} - diary.history.dry_days
    facts = [
        *((Reported.BLEEDING, each) for each in days),
        *((Reported.NOT_BLEEDING, each) for each in sorted(dry)),
    ]
    return record(diary, facts, wrong)


def record_bleeding_until(diary: Diary, day: date) -> str:
    """She has bled on every day since the last that is known."""
    known = diary.history.cycles[-1].last_bleeding
    return record(diary, [(Reported.BLEEDING, known + DAY * (n + 1)) for n in range((day - known).days)])


def record_not_bleeding(diary: Diary, day: date, *, but_spotting: bool = False) -> str:
    wrong = _told(diary, Reported.BLEEDING, day)
    return record(diary, [(Reported.NOT_BLEEDING, day), *[(Reported.SPOTTING, day)] * but_spotting], wrong)


def can_end_on(cycle: Cycle, day: date) -> bool:
    return 1 <= cycle.day(day) <= LONGEST_PERIOD and day < (cycle.next_start or date.max)


def record_end(diary: Diary, cycle: Cycle, day: date, *, by: str = PARTICIPANT) -> str:
    """`day` is the last day of bleeding."""
    wrong = [
        report
        for report in _reports_of(diary, cycle)
        if report.kind == Reported.END or (report.kind in PERIOD_DAYS and report.date > day)
    ]
    return record(diary, [(Reported.END, day)], wrong, by=by)


def remove_period(
    diary: Diary, cycle: Cycle, *, it_was: Reported | None = None, by: str = PARTICIPANT
) -> str:
    """`it_was` says what her days of bleeding were instead."""
    reports = _reports_of(diary, cycle)
    days = sorted({report.date for report in reports if report.kind in (*PERIOD_DAYS, Reported.END)})
    return record(diary, [(it_was, day) for day in days] if it_was else [], reports, by=by)


def make_spotting(diary: Diary, cycle: Cycle, day: date) -> str:
    """One day of this period was only spotting. Its other days stay."""
    if cycle.start == cycle.last_bleeding:
        return remove_period(diary, cycle, it_was=Reported.SPOTTING)
    kinds = (*PERIOD_DAYS, Reported.END)
    wrong = [each for each in _reports_of(diary, cycle) if each.date == day and each.kind in kinds]
    if day == cycle.start:
        instead = (Reported.ONSET, day + DAY)
    elif day == cycle.last_bleeding:
        instead = (Reported.END, day - DAY)
    else:
        instead = (Reported.NOT_BLEEDING, day)
    return record(diary, [(Reported.SPOTTING, day), instead], wrong)


def keep_only(diary: Diary, kind: Reported, day: date, holds: bool) -> None:
    """Records a fact that one of her answers implies, or takes it back if the answer has changed."""
    stored = _told(diary, kind, day)
    if holds != bool(stored):
        record(diary, [(kind, day)] if holds else [], stored)


def undo(diary: Diary, action: str, *, by: str = PARTICIPANT) -> bool:
    """False if there is no such action, or it is already undone."""
    rows = [report for report in diary.reports if report.action == action]
    retracted = {report.retracts for report in diary.reports}
    standing = {report.id for report in standing_reports(diary.reports)}
    live = [r for r in rows if r.id in standing or (r.kind == Reported.RETRACTION and r.id not in retracted)]
    if live:
        record(diary, [], live, by=by)
    return bool(live)


def _told(diary: Diary, kind: Reported, day: date) -> list[BleedingReport]:
    return [each for each in standing_reports(diary.reports) if (each.kind, each.date) == (kind, day)]


def _reports_of(diary: Diary, cycle: Cycle) -> list[BleedingReport]:
    return [
        report
        for report in standing_reports(diary.reports)
        if cycle.start <= report.date < (cycle.next_start or date.max) and report.kind in _OF_A_PERIOD
    ]
