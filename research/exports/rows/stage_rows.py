"""One person's rows of `stages`."""

from datetime import date

from research.exports.facts.person import Person
from research.exports.table import Rows, day_number


def stage_rows(person: Person) -> Rows:
    """They come whole, whatever dates are chosen, as a stage can end by time alone."""
    stages = person.catalogue.protocol.stages
    decisions = {each.stage: each for each in person.decisions}
    today = min(person.today, person.batch.shown_until.get(person.code, date.max)) if stages else date.min
    reached = min(today, person.ended_on or date.max)
    rows = []
    for position, stage in enumerate(stages, start=1):
        span, decision = person.calendar.stages.of(stage.id), decisions.get(stage.id)
        begun = span if span and span.start <= reached else None
        if not (begun or decision):
            continue
        last = begun and begun.finished_on(today, person.ended_on)
        rows.append(
            (
                *(
                    person.code,
                    stage.id,
                    position,
                    begun and day_number(begun.start),
                    last and day_number(last),
                ),
                *(begun and begun.treatment, person.stored.arm),
                *(
                    (decision.verdict, day_number(decision.date), decision.reason)
                    if decision
                    else (None,) * 3
                ),
            )
        )
    return Rows(rows)
