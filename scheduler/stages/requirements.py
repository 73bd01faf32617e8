"""Whether she meets a stage's requirements, and which stratum she is in. Pure."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean

import numpy as np

from scheduler.cycle.history import DAY
from scheduler.protocol import Protocol
from scheduler.protocol.stages import Requirement, Stage, Stratifier
from scheduler.record.course import Course, Reading, scored_on
from scheduler.record.outcomes import lower_bounds, outcome_values
from scheduler.schedule.anchors import happenings, is_within
from scheduler.schedule.person import Person, Wanted
from scheduler.schedule.stages import Span
from scoring import cpass
from scoring.library import Library
from scoring.scores import TOLERANCE

UNKNOWN, BETWEEN_FACTORS = "unknown", "; "
_DRSP = Wanted("drsp", items=tuple(f"drsp{item}" for item in cpass.ITEMS))


@dataclass(frozen=True)
class Candidate:
    """Someone at the end of the last stage that she has begun."""

    protocol: Protocol
    library: Library
    person: Person
    site: str | None
    readings: Callable[[], Mapping[str, Sequence[Reading]]]
    # From the first day up to the second. None if no survey reached her.
    compliance: Callable[[date, date], float | None]

    def unmet(self, stage: Stage) -> list[str]:
        return list(dict.fromkeys(each.name for each in stage.requires if not self._meets(each)))

    def stratum(self) -> str | None:
        strata = self.protocol.randomisation.strata if self.protocol.randomisation else ()
        return BETWEEN_FACTORS.join(f"{by.name}={self._level(by)}" for by in strata) or None

    @property
    def _last(self) -> tuple[Span, date]:
        span = self.person.stages.spans[-1]
        return span, span.end or span.start

    def _meets(self, needed: Requirement) -> bool:
        span, end = self._last
        if needed.outcome:
            return _suffice(needed, self._values(needed.outcome)) or (
                needed.at_most is None and _suffice(needed, self._values(needed.outcome, or_least=True))
            )
        if needed.happened:
            found = happenings(self.protocol, self.person, needed.happened, end - DAY)
            return any(span.holds(each.day) for each in found)
        if needed.cpass:
            return self._cpass() in needed.cpass
        return is_within(self.compliance(span.start, end), needed.compliance, None)

    def _values(self, name: str, *, or_least: bool = False) -> list[float]:
        """With `or_least`, a window with too many gaps for a value gives the least that it can have been."""
        if not self.person.stages.spans:
            return []
        outcome, person, (span, end) = self.protocol.outcomes_by_name[name], self.person, self._last
        instrument = self.library.get(outcome.instrument)
        scale = instrument.scale(outcome.scale)
        readings = scored_on(instrument, scale.id, self.readings().get(outcome.instrument, ()))
        # Its surveys have closed, so its windows are over even on the morning after.
        course = Course(readings, person.history, person.enrolled_on, end + DAY, stages=person.stages)
        found = list(lower_bounds(self.protocol, outcome, scale, course)) if or_least else []
        found += [(each.window, each.reading) for each in outcome_values(self.protocol, outcome, course)]
        by_window = {window.number: each.scores[scale.id] for window, each in found if window.span == span}
        return list(by_window.values())

    def _cpass(self) -> str:
        """From all her ratings so far. Of two on one day, the later counts."""
        rated: dict[date, list[float]] = {}
        for given in self.person.given(_DRSP):
            new = [each.value if (each := given.answers.get(id)) else None for id in _DRSP.items]
            old = rated.get(given.day, [np.nan] * len(new))
            rated[given.day] = [was if now is None else now for was, now in zip(old, new, strict=True)]

        def week(onset: date, days: range) -> "np.ndarray":
            dates = (onset + DAY * (day - (day > 0)) for day in days)
            return np.array([rated[on] for on in dates if on in rated]).reshape(-1, len(_DRSP.items))

        onsets = (cycle.start for cycle in self.person.history.cycles)
        frames = [cpass.Frame(week(each, cpass.PRE_WEEK), week(each, cpass.POST_WEEK)) for each in onsets]
        return cpass.judge_person(cpass.judge_frames(frames))

    def _level(self, by: Stratifier) -> str:
        if by.site:
            return self.site or UNKNOWN
        value = (
            self._latest(by) if by.instrument else fmean(found) if (found := self._values(by.name)) else None
        )
        if value is None:
            return UNKNOWN
        if not by.cuts:
            return f"{value:g}"
        band = bisect_right(by.cuts, value + TOLERANCE)
        return f"from {by.cuts[band - 1]:g}" if band else f"under {by.cuts[0]:g}"

    def _latest(self, by: Stratifier) -> float | None:
        given = self.person.given(Wanted(by.instrument, None, (by.item,) if by.item else (), by.scale))
        if by.scale:
            values = [each.scores.get(by.scale) for each in given]
        else:
            answers = (each.answers.get(by.name) for each in given)
            values = [answer.value for answer in answers if answer and not answer.missing]
        return next((value for value in reversed(values) if value is not None), None)


def _suffice(needed: Requirement, values: list[float]) -> bool:
    tested = values if needed.times or not values else [fmean(values)]
    return sum(is_within(each, needed.at_least, needed.at_most) for each in tested) >= (needed.times or 1)
