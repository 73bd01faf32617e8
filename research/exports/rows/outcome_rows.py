"""One person's rows of `outcomes`, `flags` and `alerts`."""

from collections import defaultdict

from research.exports.facts.person import Person
from research.exports.table import Row, Rows, as_date, day_number
from scheduler.record.changes import outcome_in
from scheduler.record.course import Course, Reading, scored_on
from scheduler.record.outcomes import Value, outcome_values, reaches_cutoff
from scoring.instrument import Scale


def outcome_rows(person: Person) -> Rows:
    """No filter changes a value. They come whole among changes, as a window can close by time alone."""
    catalogue, her, selection = person.catalogue, person.stored, person.selection
    responses = person.batch.responses[person.code]
    if not responses:
        return Rows()
    readings, began, calendar = (
        _readings(person),
        her.enrolled_on or as_date(responses[0].day),
        person.calendar,
    )
    rows = []
    for outcome in catalogue.outcomes:
        instrument = catalogue.library.get(outcome.instrument)
        scale = instrument.scale(outcome.scale)
        scored = scored_on(instrument, scale.id, readings[outcome.instrument])
        course = Course(scored, calendar.history, began, person.today, person.ended_on, calendar.stages)
        for value in outcome_values(catalogue.protocol, outcome, course):
            on = value.reading.date
            if (selection.first_date or on) <= on <= (selection.last_date or on):
                rows.append(_outcome_row(person, value, scale, course))
    return Rows(rows)


def flag_rows(person: Person) -> Rows:
    return Rows(
        [
            (*flag[:-1], *person.calendar[flag[2]], outcome_in(flag[-1]))
            for flag in person.batch.flags[person.code]
            if flag[1] in person.catalogue.forms and person.first_day <= flag[2] <= person.last_day
        ]
    )


def alert_rows(person: Person) -> Rows:
    chosen, read = person.selection.instruments, person.common.unsealer.read
    return Rows(
        [
            (
                *(*flag[:6], bool(flag[6]), *flag[7:-1]),
                None if person.deidentifier else read(flag[-1]),
                person.stored.time_zone,
                *person.calendar[flag[1]],
            )
            for flag in person.batch.alerts[person.code]
            if person.first_day <= flag[1] <= person.last_day and (not chosen or flag[3] in chosen)
        ]
    )


def _readings(person: Person) -> dict[str, list[Reading]]:
    found = defaultdict(list)
    wanted = {outcome.instrument for outcome in person.catalogue.outcomes}
    by_rule = any(outcome.rules for outcome in person.catalogue.outcomes)
    for response in person.batch.responses[person.code]:
        instrument = person.catalogue.versions[response.version_id].instrument
        if instrument.id in wanted:
            scores = {
                score[1]: score[2] for score in person.batch.scores[response.id] if score[2] is not None
            }
            prompt = person.prompts_by_id.get(response.prompt) if by_rule else None
            found[instrument.id].append(
                Reading(as_date(response.day), scores, instrument, prompt and prompt.rule)
            )
    return found


def _outcome_row(person: Person, value: Value, scale: Scale, course: Course) -> Row:
    outcome, on = value.outcome, value.reading.date
    cycle = course.history.cycle_on(on) if outcome.window == "response" else None
    study_cycle = value.number if outcome.by_cycle else cycle and course.study_cycle(cycle)
    return (
        *(person.code, outcome.name, study_cycle, value.value, len(value.days), len(value.window.places)),
        *(value.number, day_number(value.first_date), day_number(on)),
        *(reaches_cutoff(outcome, scale, value.value), outcome.instrument, outcome.scale, person.stored.arm),
        *(value.stage, value.window.in_stage, value.treatment),
    )
