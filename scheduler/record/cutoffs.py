"""Flags for the outcomes that reach their cut-off."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from scheduler.diary.diary import Diary
from scheduler.protocol.outcomes import Outcome
from scheduler.record.changes import course_of
from scheduler.record.course import Course, Reading, scored_on
from scheduler.record.outcomes import lower_bounds, outcome_values, reaches_cutoff
from scoring.instrument import Scale

CUTOFF = "cutoff"


def cutoffs(diary: Diary, readings: Mapping[str, list[Reading]]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each flag's key and fields: one for a window."""
    for outcome in (each for each in diary.protocol.outcomes if each.flag_cutoff):
        instrument = diary.study.library.get(outcome.instrument)
        scale = instrument.scale(outcome.scale)
        course = course_of(diary, scored_on(instrument, scale.id, readings.get(instrument.id, ())), scale.id)
        for first, reading in _readings(diary, outcome, scale, course):
            if reaches_cutoff(outcome, scale, value := reading.scores[scale.id]):
                about = {"instrument": outcome.instrument, "scale": scale.id, "about": outcome.name}
                fields = {"kind": CUTOFF, "date": reading.date, "later": value, **about}
                yield f"{CUTOFF}/{outcome.name}/{first}", fields


def _readings(diary: Diary, outcome: Outcome, scale: Scale, course: Course) -> Iterator[tuple[date, Reading]]:
    """By the window's first day. What can only grow need not wait for its window's end, or for coverage."""
    yield from ((each.first_date, each.reading) for each in outcome_values(diary.protocol, outcome, course))
    if (outcome.higher_is or scale.higher_is) == "worse":
        for window, reading in lower_bounds(diary.protocol, outcome, scale, course):
            yield min(window.places), reading
