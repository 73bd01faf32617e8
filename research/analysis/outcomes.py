"""A study's outcomes across its people: everyone's baseline and later values, and the main result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median_low

from research.analysis.people import Enrolled
from research.analysis.trial.cases import Case, Effect
from research.analysis.trial.models import ancova, mean_change, repeated_measures
from research.reports import Named
from scheduler.protocol import Protocol, rules
from scheduler.protocol.implied_outcomes import rules_asking
from scheduler.protocol.outcomes import Outcome
from scheduler.record.changes import Yardstick
from scheduler.record.comparisons import named_baseline
from scheduler.record.outcomes import Value, like_with_like, outcome_values
from scheduler.stages.requirements import BETWEEN_FACTORS
from scoring.instrument import Instrument, Scale
from scoring.library import PARAPHRASE
from scoring.psychometrics.problems import NotComputable

CONTROL = "control"
# A first questionnaire planned later than this study day may already show the treatment.
LAST_BASELINE_DAY = 7
# These hold other days for other people, and a treatment can change which.
_UNEVEN_WINDOWS = ("period", "cycle", "after_period")


@dataclass(frozen=True)
class Result:
    method: str
    # By arm. A study without arms has one, under None: the change from baseline.
    effects: dict[str | None, Effect]
    # Why there is none.
    problem: str = ""


@dataclass(frozen=True)
class Followed:
    outcome: Outcome
    title: str
    is_primary: bool
    instrument: Instrument
    yardstick: Yardstick
    protocol: Protocol
    people: Sequence[Enrolled]

    @property
    def label(self) -> Named:
        return Named(self.outcome.name, self.title)

    @property
    def scale(self) -> Scale:
        return self.yardstick.scale

    @property
    def better(self) -> int:
        """1 if a rise is for the better, -1 if a fall is, and 0 if the scale does not say."""
        return {"better": 1, "worse": -1, None: 0}[self.scale.higher_is]

    @property
    def is_paraphrased(self) -> bool:
        given = (each for her in self.people for each in her.readings.get(self.instrument.id, ()))
        return any(each.instrument.wording == PARAPHRASE for each in given)

    @cached_property
    def arms(self) -> list[str]:
        """Those of the study file, or else of the roster. Empty unless there are two to compare."""
        arms = list(dict.fromkeys([*self.protocol.arms, *self._seen]))
        return arms if self._seen and len(arms) > 1 else []

    @cached_property
    def _seen(self) -> list[str]:
        return sorted({her.arm for her in self.people if her.arm})

    @cached_property
    def is_crossover(self) -> bool:
        return False

    @property
    def compared(self) -> list[str]:
        """What the effects are of: the arms, or in a crossover the treatments."""
        return self.arms

    @cached_property
    def members(self) -> Sequence[Enrolled]:
        return self.people

    def group_of(self, her: Enrolled) -> str | None:
        return her.arm

    def number_of(self, value: Value) -> int | None:
        """The same for everyone's value of the same cycle, week or visit."""
        return value.number

    @cached_property
    def occasions(self) -> dict[int, str]:
        """The names of those numbers, where they do not speak for themselves."""
        return {}

    def is_usable(self, code: str) -> bool:
        return True

    @cached_property
    def is_stratified(self) -> bool:
        return bool(self.arms) and len({each.strata for each in self.cases if each.arm}) > 1

    @property
    def groups(self) -> Sequence[str | None]:
        """The arms; or None, for everyone, if there are none."""
        return self.arms if self.arms else (None,)

    @property
    def reference(self) -> str:
        named = self.protocol.randomisation and self.protocol.randomisation.reference
        return named or (CONTROL if CONTROL in self.arms else (self.protocol.arms or self.arms)[-1])

    @cached_property
    def values(self) -> dict[str, list[Value]]:
        courses = ((her.code, her.course(self.instrument, self.scale.id)) for her in self.people)
        return {code: outcome_values(self.protocol, self.outcome, course) for code, course in courses}

    @cached_property
    def widest_change(self) -> float:
        low, high = self.scale.minimum, self.scale.maximum
        days = max((len(each.window.places) for hers in self.values.values() for each in hers), default=1)
        if self.outcome.summary == "days":
            return days
        return (
            math.inf if low is None or high is None else (high - low) * (days if self.outcome.is_total else 1)
        )

    @property
    def baseline_is_assumed(self) -> bool:
        by_time = self.outcome.by_cycle or self.outcome.window == "week"
        return by_time and named_baseline(self.protocol, self.outcome) is None

    @cached_property
    def has_baseline(self) -> bool:
        if (named := named_baseline(self.protocol, self.outcome)) is not None:
            return isinstance(named, int)
        if self.outcome.window == "study_days":
            return self.outcome.baseline_days is not None
        asking = rules_asking(self.protocol, self.instrument.id)
        if self.outcome.window != "response" or not asking:
            return True
        starts = [_first_day(rule) for rule in asking if not isinstance(rule, rules.Exit)]
        return bool(starts) and (not self.arms or min(starts) <= LAST_BASELINE_DAY)

    @cached_property
    def baseline_number(self) -> int | None:
        """None where it is each person's first value. In a trial that could come after treatment began."""
        if isinstance(named := named_baseline(self.protocol, self.outcome), int):
            return named
        if self.outcome.window == "study_days" or not self.has_baseline:
            return 0
        return 1 if self.arms else None

    @property
    def matches_days(self) -> bool:
        """Whether a later value is her baseline plus her change over the days that both have."""
        uneven = self.outcome.window in _UNEVEN_WINDOWS or self.outcome.only is not None
        return self.has_baseline and self.outcome.is_matched and (uneven or not self.arms)

    @cached_property
    def cases(self) -> list[Case]:
        found = [(her, *self._split(self.values[her.code])) for her in self.members]
        planned = self._planned([later for _, _, later in found if later])
        return [
            Case(
                her.code, self.group_of(her), baseline, later, max(0, 1 - len(later) / planned), _levels(her)
            )
            for her, baseline, later in found
        ]

    def cases_of(self, arm: str | None) -> list[Case]:
        """Everyone, in a study without arms."""
        return [each for each in self.cases if not self.arms or each.arm == arm]

    @cached_property
    def uses_baseline(self) -> bool:
        """A trial in which nobody has one can still compare its arms."""
        return not self.arms or any(each.change is not None for each in self.cases)

    def analysed(self, arm: str | None) -> list[Case]:
        """Those who have the values that the main analysis needs."""
        cases = [each for each in self.cases_of(arm) if self.is_usable(each.code)]
        return [
            each for each in cases if each.later and (each.baseline is not None or not self.uses_baseline)
        ]

    @cached_property
    def main(self) -> Result:
        return self._between_people()

    def _between_people(self) -> Result:
        adjusted = self.uses_baseline
        terms = " and ".join(["baseline"] * adjusted + ["strata"] * self.is_stratified)
        method = (f"adjusted for {terms}" if terms else "unadjusted") if self.arms else "change from baseline"
        try:
            if not self.arms:
                return Result(method, {None: mean_change(self.cases)})
            effects = ancova(self.cases, self.reference, adjusted=adjusted)
        except NotComputable as problem:
            return Result(method, {}, str(problem))
        return Result(method, {arm: effects[arm] for arm in self.arms if arm in effects})

    @cached_property
    def repeated(self) -> Result:
        """Empty, and with no problem, where there are no arms or nobody has two values."""
        method = "repeated measures"
        has_repeats = any(len(each.later) + (each.baseline is not None) > 1 for each in self.cases)
        try:
            is_wanted = self.arms and self.main.effects and has_repeats and not self.is_crossover
            effects = repeated_measures(self.cases, self.reference) if is_wanted else {}
        except NotComputable as problem:
            return Result(method, {}, str(problem))
        return Result(method, {arm: effects[arm] for arm in self.arms if arm in effects})

    def _split(self, values: Sequence[Value]) -> tuple[float | None, dict[int, float]]:
        wanted = self.baseline_number
        baseline = next(
            (each for each in values if self.has_baseline and wanted in (None, each.number)), None
        )
        after = baseline.number if baseline else wanted or 0
        last = self.protocol.study.length_cycles if self.outcome.by_cycle else None
        later = {}
        for each in values:
            if not after < each.number <= (last or each.number):
                continue
            if self.outcome.follow_up and each.number not in self.outcome.follow_up:
                continue
            if not self.matches_days:
                later[each.number] = each.value
            elif baseline and (pair := like_with_like(baseline, each)):
                first, second = (reading.scores[self.scale.id] for reading in pair)
                later[each.number] = baseline.value + second - first
        return baseline.value if baseline else None, later

    def _planned(self, followed: Sequence[dict[int, float]]) -> int:
        """How many later values a person should have. If the study file leaves it open, what is usual."""
        about, outcome = self.protocol.study, self.outcome
        if outcome.follow_up:
            return len(set(outcome.follow_up))
        if outcome.by_cycle and about.length_cycles:
            return max(1, about.length_cycles - (1 if self.baseline_number is None else self.baseline_number))
        if not outcome.by_cycle and about.length_days and not about.length_cycles:
            return max(map(len, followed), default=1)
        return self._usual(followed)

    def _usual(self, followed: Sequence[dict[int, float]]) -> int:
        return median_low([len(later) for later in followed] or [1])


def _levels(her: Enrolled) -> tuple[str, ...]:
    return tuple(her.stratum.split(BETWEEN_FACTORS)) if her.stratum else ()


def _first_day(rule: rules.Rule) -> int:
    return max(rule.from_day, min(rule.days)) if isinstance(rule, rules.StudyDays) else rule.from_day
