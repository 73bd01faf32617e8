"""When each of her stages begins and ends, from her periods and the decisions stored about her."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from scheduler.cycle.history import DAY, CycleHistory
from scheduler.protocol import Protocol
from scheduler.protocol.stages import Stage

# A decision this soon after a stage's end still claims the cycle that began with that end.
PROMPT_DECISION = 3 * DAY
# The day on which she passed into each stage that has conditions. None passes her into each when it is due.
Passes = Mapping[str, date] | None


@dataclass(frozen=True)
class Span:
    stage: Stage
    start: date
    # The first day after it, once that is known.
    end: date | None
    # Its cycles are those that start on or after this day.
    counted_from: date
    treatment: str | None

    def holds(self, day: date) -> bool:
        return self.start <= day < (self.end or date.max)

    def finished_on(self, today: date, her_last_day: date | None) -> date | None:
        """Its last day, once that is past, unless she left before it."""
        last = self.end and self.end - DAY
        return last if last and last < today and last <= (her_last_day or last) else None


class Undecided(NamedTuple):
    stage: Stage
    due: date


@dataclass(frozen=True)
class Stages:
    """As far as they are known, which can reach into the future."""

    spans: tuple[Span, ...] = ()
    undecided: Undecided | None = None
    # The first day after the last stage.
    end: date | None = None

    def on(self, day: date) -> Span | None:
        return next((span for span in self.spans if span.holds(day)), None)

    def of(self, stage: str) -> Span | None:
        return next((span for span in self.spans if span.stage.id == stage), None)


NO_STAGES = Stages()


def her_stages(
    protocol: Protocol, enrolled_on: date, history: CycleHistory, arm: str | None, passes: Passes
) -> Stages:
    if not protocol.stages:
        return NO_STAGES
    spans: list[Span] = []
    due = enrolled_on
    for stage in protocol.stages:
        start = due
        if passes is not None and stage.id in protocol.gated_stages:
            if stage.id not in passes:
                return Stages(tuple(spans), Undecided(stage, due))
            start = max(due, passes[stage.id])
        counted_from = due if start - due <= PROMPT_DECISION else start
        onsets = [cycle.start for cycle in history.cycles if cycle.start >= counted_from]
        if stage.starts == "onset":
            if not onsets:
                return Stages(tuple(spans))
            start = max(start, onsets[0])
        end = min(_ends(stage, start, onsets), default=None)
        spans.append(Span(stage, start, end, counted_from, protocol.treatment(arm, stage.id)))
        if end is None:
            return Stages(tuple(spans))
        due = end
    return Stages(tuple(spans), end=due)


def _ends(stage: Stage, start: date, onsets: list[date]) -> Iterator[date]:
    if stage.days:
        yield start + DAY * stage.days
    if stage.cycles and len(onsets) > stage.cycles:
        yield onsets[stage.cycles]
