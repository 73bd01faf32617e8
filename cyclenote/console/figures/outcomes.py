"""Her value of each outcome, as flags, exports and the report have it."""

from research.analysis.descriptions import occasion_of, outcome_titles
from scheduler.diary.diary import Diary
from scheduler.protocol.implied_outcomes import study_outcomes
from scheduler.record.changes import course_of
from scheduler.record.course import scored_on
from scheduler.record.flags import readings_of
from scheduler.record.outcomes import Value, outcome_values


def outcome_values_of(diary: Diary) -> list[tuple[str, str, Value]]:
    """Each value with its outcome's title, and its cycle, week or visit in words."""
    library, readings = diary.study.library, readings_of(diary)
    outcomes = study_outcomes(diary.protocol, [library.get(id) for id in readings if id in library.ids])
    rows = []
    for outcome, title in zip(outcomes, outcome_titles(outcomes, library), strict=True):
        instrument = library.get(outcome.instrument)
        scale = instrument.scale(outcome.scale)
        course = course_of(diary, scored_on(instrument, scale.id, readings.get(instrument.id, ())), scale.id)
        for value in outcome_values(diary.protocol, outcome, course):
            rows.append((title, occasion_of(value), value))
    return rows
