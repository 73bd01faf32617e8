"""Her change flags: which comparisons make one, and which earlier flags still stand."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from scheduler.cycle.history import DAY, ONSETS, PREMENSTRUAL_DAYS
from scheduler.diary.diary import Diary
from scheduler.protocol import Protocol
from scheduler.protocol.implied_outcomes import outcomes_on
from scheduler.protocol.outcomes import Outcome
from scheduler.record.comparisons import PREVIOUS_DAY, Comparison, between_windows, day_to_day
from scheduler.record.course import Course, Reading, measures_the_same
from scheduler.record.outcomes import mid_of, outcome_values
from scoring.change import Change, judge_by, retest_error
from scoring.instrument import Instrument, Scale
from scoring.library import Library
from storage.tables import Flag

# In a flag's key, this is followed by the outcome's name and version.
_OF_OUTCOME = "@"


@dataclass(frozen=True)
class Yardstick:
    """How a change in one outcome, or in one day's score, is judged."""

    scale: Scale
    mid: float | None
    sem: float | None

    @classmethod
    def of(
        cls, protocol: Protocol, library: Library, instrument: Instrument, id: str, outcome: Outcome | None
    ) -> "Yardstick":
        scale = instrument.scale(id)
        own = protocol.sem.get(instrument.id, {}).get(id)
        # A stored version keeps the figures of its day, so the error is that of today's, if it is the same.
        today = library.get(instrument.id) if instrument.id in library.ids else instrument
        same = measures_the_same(id, today, instrument)
        sem = own or retest_error(today if same else instrument, id)
        if outcome is None:
            mid = protocol.mid_of(instrument.id, id) or scale.mid
            return cls(scale.model_copy(update={"reliable_by": None}) if own else scale, mid, sem)
        by_theta = None if own or outcome.is_total else scale.reliable_by
        judged = {"higher_is": outcome.higher_is or scale.higher_is, "reliable_by": by_theta}
        return cls(
            scale.model_copy(update=judged),
            mid_of(protocol, outcome, scale),
            None if outcome.is_total else sem,
        )

    @property
    def has_known_error(self) -> bool:
        return bool(self.sem or self.scale.reliable_by)

    @property
    def can_flag(self) -> bool:
        return bool(self.scale.higher_is and (self.mid or self.has_known_error))

    def judge(self, pair: Comparison) -> Change | None:
        earlier, later, id = pair.earlier, pair.later, self.scale.id
        if not measures_the_same(id, earlier.instrument, later.instrument):
            return None
        return judge_by(later.instrument, self.scale, earlier.scores, later.scores, self.mid, self.sem)


def course_of(diary: Diary, readings: list[Reading], scale: str) -> Course:
    her, scored = diary.participant, [reading for reading in readings if scale in reading.scores]
    ended_on = her.ended_at.astimezone(diary.zone).date() if her.ended_at else None
    began = her.enrolled_on or (readings[0].date if readings else diary.today)
    return Course(scored, diary.history, began, diary.today, ended_on, diary.stages)


def outcome_in(key: str) -> str | None:
    """The name of the outcome that raised a flag."""
    return key.partition(_OF_OUTCOME)[2].partition("/")[0] or None


def changes(
    diary: Diary, readings: Mapping[str, list[Reading]], stored: Iterable[Flag]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The key of every comparison that holds, with its flag's fields if it makes a new one.

    So a new MID supersedes no old flag. Nor does a new definition of an outcome.
    """
    flags = [flag for flag in stored if flag.kind == "change"]
    for instrument, each in readings.items():
        latest = {scale: reading.instrument for reading in each for scale in reading.scores}
        for scale, asked in latest.items():
            earlier = [flag for flag in flags if (flag.instrument, flag.scale) == (instrument, scale)]
            yield from _of_scale(diary, asked, scale, each, earlier)


def _of_scale(
    diary: Diary, instrument: Instrument, scale: str, readings: list[Reading], stored: Sequence[Flag]
) -> Iterator[tuple[str, dict[str, Any]]]:
    protocol, library = diary.protocol, diary.study.library
    outcomes = outcomes_on(protocol, instrument, scale)
    yardsticks = [Yardstick.of(protocol, library, instrument, scale, each) for each in (None, *outcomes)]
    if not stored and not any(each.can_flag for each in yardsticks):
        return
    course = course_of(diary, readings, scale)
    for pair in day_to_day(outcomes[0], course):
        yield _key(pair, scale), _fields(pair, yardsticks[0])
    endings = tuple(map(_ending, outcomes))
    inherited = [
        flag
        for flag in stored
        if flag.comparison != PREVIOUS_DAY and not flag.key.endswith(endings) and _stands(flag, diary, course)
    ]
    yield from ((flag.key, {}) for flag in inherited)
    for outcome, yardstick in zip(outcomes, yardsticks[1:], strict=True):
        for pair in between_windows(protocol, outcome_values(protocol, outcome, course)):
            is_told = any(_is_about(flag, pair, course) for flag in inherited)
            yield _key(pair, scale) + _ending(outcome), {} if is_told else _fields(pair, yardstick)


def _ending(outcome: Outcome) -> str:
    return f"{_OF_OUTCOME}{outcome.name}/{outcome.version}"


def _key(pair: Comparison, scale: str) -> str:
    values = "/".join(f"{one.date}={one.scores[scale]:.6f}" for one in (pair.earlier, pair.later))
    return f"{pair.kind}/{pair.later.instrument.id}/{scale}/{values}"


def _stands(flag: Flag, diary: Diary, course: Course) -> bool:
    """One raised under another definition cannot be worked out again. It holds until its facts change."""
    if (
        flag.superseded_at
        or not flag.earlier_date
        or not {flag.earlier_date, flag.date} <= course.by_date.keys()
    ):
        return False
    cycle = course.history.cycle_on(flag.earlier_date)
    first = min(cycle.start if cycle else date.max, flag.earlier_date - DAY * PREMENSTRUAL_DAYS)
    last = flag.date + DAY * PREMENSTRUAL_DAYS
    later = [report for report in diary.reports if report.reported_at > flag.created_at]
    onsets = {report.id for report in diary.reports if report.kind in ONSETS}
    moved = any(report.retracts in onsets and first <= report.date <= last for report in later)
    added = any(report.kind in ONSETS and first <= report.date <= flag.date for report in later)
    return not diary.protocol.study.tracks_cycle or not (moved or added)


def _is_about(flag: Flag, pair: Comparison, course: Course) -> bool:
    if flag.comparison != pair.kind or pair.of is None:
        return False
    if pair.of.outcome.by_cycle:
        return course.history.cycle_on(flag.date) == course.history.cycle_on(pair.later.date)
    return flag.date in pair.of.window.places


def _fields(pair: Comparison, yardstick: Yardstick) -> dict[str, Any]:
    change, scale = yardstick.judge(pair), yardstick.scale.id
    if change is None:
        return {}
    return {
        "kind": "change",
        "date": pair.later.date,
        "instrument": pair.later.instrument.id,
        "scale": scale,
        "comparison": pair.kind,
        "earlier_date": pair.earlier.date,
        "earlier": pair.earlier.scores[scale],
        "later": pair.later.scores[scale],
        "change": change.change,
        "direction": change.direction,
        "level": change.level,
    }
