"""Her scores on one scale, with the cycles and dates that place them. Pure."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import fsum

from scheduler.cycle.history import Cycle, CycleHistory
from scheduler.protocol.outcomes import Outcome
from scheduler.schedule.stages import NO_STAGES, Stages
from scoring.instrument import Instrument
from scoring.library import Library


@dataclass(frozen=True)
class Reading:
    """The scores of one response, or their summary over several."""

    date: date
    scores: Mapping[str, float]
    instrument: Instrument
    rule: str | None = None


@dataclass(frozen=True)
class Course:
    """One person's readings that have a score on one scale, oldest first."""

    readings: Sequence[Reading]
    history: CycleHistory
    enrolled_on: date
    today: date
    # When she finished or withdrew.
    ended_on: date | None = None
    stages: Stages = NO_STAGES

    def for_outcome(self, outcome: Outcome) -> "Course":
        if not outcome.rules:
            return self
        return replace(self, readings=[each for each in self.readings if each.rule in outcome.rules])

    @cached_property
    def by_date(self) -> dict[date, list[Reading]]:
        found = defaultdict(list)
        for reading in self.readings:
            found[reading.date].append(reading)
        return dict(found)

    def within(self, cycle: Cycle) -> list[Reading]:
        return [each for each in self.readings if cycle.start <= each.date < (cycle.next_start or date.max)]

    def study_cycle(self, cycle: Cycle) -> int:
        return self.history.study_cycle(cycle, self.enrolled_on)


def measures_the_same(id: str, one: Instrument, other: Instrument) -> bool:
    """False once an edit has changed how this scale, or any that it is made of, is worked out."""
    return one is other or _formula(one, id) == _formula(other, id)


def _formula(instrument: Instrument, id: str) -> tuple[object, ...] | None:
    scale = next((each for each in instrument.scales if each.id == id), None)
    if scale is None:
        return None
    parts = [(each, _formula(instrument, each)) for each in scale.of]
    weighing = (set(scale.reverse), scale.weights, scale.parameters)
    return (
        scale.method,
        scale.items,
        parts,
        *weighing,
        scale.rescale,
        scale.table,
        scale.minimum,
        scale.maximum,
    )


def edited_scales(asked: Instrument, library: Library) -> list[str]:
    """Those that today's file works out in another way."""
    today = library.get(asked.id) if asked.id in library.ids else asked
    kept = {each.id for each in today.scales}
    return [
        each.id for each in asked.scales if each.id in kept and not measures_the_same(each.id, asked, today)
    ]


def scored_on(instrument: Instrument, id: str, readings: Iterable[Reading]) -> list[Reading]:
    """Those with a score on the scale as this instrument defines it."""
    wanted = _formula(instrument, id)
    return [each for each in readings if id in each.scores and _formula(each.instrument, id) == wanted]


def mean_reading(readings: Sequence[Reading]) -> Reading:
    last = readings[-1]
    if len(readings) == 1:
        return last
    shared = [scale for scale in last.scores if all(scale in each.scores for each in readings)]
    means = {scale: fsum(each.scores[scale] for each in readings) / len(readings) for scale in shared}
    return Reading(last.date, means, last.instrument)
