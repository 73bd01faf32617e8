"""The scores that are analysed for change, and the pairs of them that are compared."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from research.analysis.descriptions import distinct_titles
from research.analysis.people import Enrolled
from research.reports import Named
from scheduler.protocol import Protocol, rules
from scheduler.protocol.implied_outcomes import ANCHOR, implied_outcome, outcomes_on, rules_asking
from scheduler.protocol.outcomes import Outcome
from scheduler.record.changes import Yardstick
from scheduler.record.comparisons import PREVIOUS_DAY, Comparison, between_windows, day_to_day
from scheduler.record.course import Course, Reading
from scheduler.record.outcomes import Value, outcome_values
from scoring.instrument import Instrument, Scale
from scoring.library import Library
from scoring.scores import TOLERANCE

ANCHOR_SCALE = "change"
# Change from day to day is mostly the natural easing of a period, so it comes last.
COMPARISONS = {
    "baseline": "baseline",
    "previous_cycle": "cycle before",
    "previous_day": "day before",
}
_PAIR_COLUMNS = (
    "participant",
    "arm",
    "kind",
    "earlier",
    "later",
    "improvement",
    "important",
    "reliable",
    "rating",
)


@dataclass(frozen=True)
class Measure:
    instrument: Instrument
    scale: Scale
    protocol: Protocol
    library: Library
    people: Sequence[Enrolled]
    # Its title in sentences.
    name: str

    @property
    def label(self) -> Named:
        return Named(f"{self.instrument.id} {self.scale.id}", self.name)

    @property
    def key(self) -> str:
        """Its part in the name of a table."""
        return f"{self.instrument.id}_{self.scale.id}"

    @cached_property
    def outcome(self) -> Outcome:
        """What its scores are summarised as: the study's own outcome, if that is in the scale's units."""
        implied = implied_outcome(self.protocol, self.instrument, self.scale.id)
        declared = outcomes_on(self.protocol, self.instrument, self.scale.id)
        return next(
            (each for each in declared if not each.is_total and each.by_cycle == implied.by_cycle), implied
        )

    @cached_property
    def yardstick(self) -> Yardstick:
        return Yardstick.of(self.protocol, self.library, self.instrument, self.scale.id, self.outcome)

    @property
    def mid(self) -> float | None:
        return self.yardstick.mid

    @property
    def has_known_error(self) -> bool:
        return self.yardstick.has_known_error

    @property
    def is_premenstrual(self) -> bool:
        return any(isinstance(rule, rules.Premenstrual) for rule in self._asking)

    @property
    def is_before_periods_only(self) -> bool:
        return self.is_premenstrual and all(isinstance(rule, rules.Premenstrual) for rule in self._asking)

    @property
    def is_recalled(self) -> bool:
        return bool(self._asking) and all(isinstance(rule, rules.AfterPeriod) for rule in self._asking)

    @property
    def is_at_exit_only(self) -> bool:
        return bool(self._asking) and all(isinstance(rule, rules.Exit) for rule in self._asking)

    @property
    def follows_cycle(self) -> bool:
        return self.outcome.by_cycle

    @property
    def _asking(self) -> list[rules.Rule]:
        return rules_asking(self.protocol, self.instrument.id)

    def published(self, statistic: str) -> float | None:
        figures = self.instrument.published
        return next((f.value for f in figures if (f.scale, f.statistic) == (self.scale.id, statistic)), None)

    def score(self, reading: Reading) -> float:
        return reading.scores[self.scale.id]

    def scored(self, her: Enrolled) -> list[Reading]:
        return [each for each in her.readings.get(self.instrument.id, ()) if self.scale.id in each.scores]

    @cached_property
    def courses(self) -> list[tuple[Enrolled, Course]]:
        """Each person with a score."""
        found = ((her, her.course(self.instrument, self.scale.id)) for her in self.people)
        return [(her, course) for her, course in found if course.readings]

    @cached_property
    def values(self) -> dict[str, list[Value]]:
        return {her.code: outcome_values(self.protocol, self.outcome, course) for her, course in self.courses}

    @cached_property
    def cycle_scores(self) -> pd.DataFrame:
        """A row for each cycle that has a score, each person's in order."""
        rows = [
            (her.code, her.arm, each.number, each.value)
            for her, _ in self.courses
            for each in self.values[her.code]
            if self.follows_cycle
        ]
        return pd.DataFrame(rows, columns=["participant", "arm", "cycle", "score"])

    @cached_property
    def first_readings(self) -> dict[str, Reading]:
        """Each person's first response, among those that count towards a cycle's score if any can."""
        first = {}
        for her, course in self.courses:
            if not (self.follows_cycle and her.history.cycles):
                first[her.code] = course.readings[0]
            elif values := self.values[her.code]:
                counting = next(iter(values[0].days.values()))[0]
                first[her.code] = values[0].reading if self.outcome.summary == "last" else counting
        return first

    @cached_property
    def compared(self) -> list[tuple[Enrolled, Course, list[Comparison]]]:
        """The very comparisons that make flags."""
        return [
            (
                her,
                course,
                [*day_to_day(self.outcome, course), *between_windows(self.protocol, self.values[her.code])],
            )
            for her, course in self.courses
        ]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """A row per comparison, each person's in order. `improvement` is positive for better."""
        rows = [row for her, _, found in self.compared for row in self._pair_rows(her, found)]
        numbers = dict.fromkeys(("earlier", "later", "improvement", "rating"), float)
        return pd.DataFrame(rows, columns=list(_PAIR_COLUMNS)).astype(
            {**numbers, "important": bool, "reliable": bool}
        )

    def _pair_rows(self, her: Enrolled, found: list[Comparison]) -> Iterator[tuple[object, ...]]:
        ratings = {each.date: each.scores.get(ANCHOR_SCALE) for each in her.readings.get(ANCHOR, ())}
        sign = 1 if self.scale.higher_is == "better" else -1
        daily = Yardstick.of(self.protocol, self.library, self.instrument, self.scale.id, None)
        for pair in found:
            earlier, later = self.score(pair.earlier), self.score(pair.later)
            yardstick = daily if pair.kind == PREVIOUS_DAY else self.yardstick
            change = yardstick.judge(pair)
            important = yardstick.mid is not None and abs(later - earlier) >= yardstick.mid - TOLERANCE
            reliable = change is not None and change.level == "reliable"
            # The rating looks back one day, so it anchors no other comparison.
            rating = ratings.get(pair.later.date) if pair.kind == PREVIOUS_DAY else None
            yield (
                her.code,
                her.arm,
                pair.kind,
                earlier,
                later,
                sign * (later - earlier),
                important,
                reliable,
                rating,
            )

    def pairs_by_comparison(self) -> Iterator[tuple[str, pd.DataFrame]]:
        for kind, label in COMPARISONS.items():
            if len(pairs := self.pairs[self.pairs["kind"] == kind]):
                yield label, pairs

    @property
    def last_against_baseline(self) -> pd.DataFrame:
        return self.pairs[self.pairs["kind"] == "baseline"].drop_duplicates("participant", keep="last")

    @property
    def rated_pairs(self) -> pd.DataFrame:
        return self.pairs.dropna(subset="rating")


def measures_of(protocol: Protocol, library: Library, people: Sequence[Enrolled]) -> list[Measure]:
    """Every sum and mean that anyone has a score on, as last defined, in the study file's order."""
    latest: dict[tuple[str, str], tuple[Instrument, Scale]] = {}
    readings = (each for her in people for hers in her.readings.values() for each in hers)
    for reading in sorted(readings, key=lambda each: each.date):
        for scale in reading.instrument.scales:
            if scale.method in ("sum", "mean") and scale.id in reading.scores:
                latest[reading.instrument.id, scale.id] = reading.instrument, scale
    order = list(dict.fromkeys([*protocol.instruments, *sorted(id for id, _ in latest)]))
    found = sorted(latest.values(), key=lambda each: (order.index(each[0].id), each[0].scales.index(each[1])))
    found = [each for each in found if each[0].id != ANCHOR]
    return [
        Measure(each, scale, protocol, library, people, title)
        for (each, scale), title in zip(found, distinct_titles(found), strict=True)
    ]
