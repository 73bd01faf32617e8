"""Someone who took part, in the chat or elsewhere, as the analyses see her: her cycles, scores and days."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from scheduler.cycle.history import SHORTEST_UNSTATED_CYCLE, Cycle, CycleHistory
from scheduler.diary.diary import Diary
from scheduler.protocol.stages import SITE
from scheduler.record.course import Course, Reading, scored_on
from scheduler.record.flags import readings_of
from scheduler.schedule.stages import NO_STAGES, Stages
from scoring.instrument import Instrument
from storage.tables import Standing


@dataclass(frozen=True)
class Enrolled:
    code: str
    arm: str | None
    enrolled_on: date
    # Today, or the day on which she finished or withdrew.
    last_day: date
    today: date
    history: CycleHistory
    readings: dict[str, list[Reading]]
    ended_on: date | None = None
    stages: Stages = NO_STAGES
    stratum: str | None = None
    # By stage.
    verdicts: Mapping[str, str] = field(default_factory=dict)
    # Her first imported response stands in for the day she enrolled.
    start_is_inferred: bool = False

    @classmethod
    def of(cls, diary: Diary) -> "Enrolled":
        her, readings = diary.participant, readings_of(diary)
        dates = [each.date for hers in readings.values() for each in hers]
        ended_on = her.ended_at.astimezone(diary.zone).date() if her.ended_at else None
        enrolled_on = her.enrolled_on or min(dates, default=diary.today)
        # Someone who never joined the chat took part for as long as her imported answers run.
        never_joined = her.enrolled_on is None or her.status == Standing.INVITED
        last_day = ended_on or (max([*dates, enrolled_on]) if never_joined else diary.today)
        verdicts = (
            {each.stage: each.verdict for each in diary.decisions} if diary.protocol.gated_stages else {}
        )
        dated = enrolled_on, last_day, diary.today
        return cls(
            *(her.code, her.arm, *dated, diary.history, readings, ended_on),
            *(diary.stages, her.stratum or _stratum_by_site(diary), verdicts),
            start_is_inferred=never_joined or bool(her.start_is_inferred),
        )

    @property
    def may_have_lost_a_cycle(self) -> bool:
        """Her first answer falls part of the way through a period, which therefore counts as cycle 0."""
        cycle = self.history.cycle_on(self.enrolled_on) if self.start_is_inferred and self.readings else None
        return cycle is not None and cycle.start < self.enrolled_on <= cycle.may_bleed_until

    def answered_outside_periods(self, instrument: str) -> bool:
        """Whether a period seems to be missing from her record, by answers that are asked only in one."""
        days = (each.date for each in self.readings.get(instrument, ()) if each.date >= self.enrolled_on)
        cycles = ((day, self.history.cycle_on(day)) for day in days)
        return any(
            cycle is None or (day > cycle.last_bleeding and cycle.day(day) > SHORTEST_UNSTATED_CYCLE)
            for day, cycle in cycles
        )

    def course(self, instrument: Instrument, scale: str) -> Course:
        """Scores from before an edit to the scale measure something else, and are left out."""
        scored = scored_on(instrument, scale, self.readings.get(instrument.id, ()))
        return Course(scored, self.history, self.enrolled_on, self.today, self.ended_on, self.stages)

    @property
    def days_in_study(self) -> int:
        return (self.last_day - self.enrolled_on).days + 1

    def study_cycle(self, cycle: Cycle) -> int:
        return self.history.study_cycle(cycle, self.enrolled_on)

    def study_week(self, day: date) -> int | None:
        return (day - self.enrolled_on).days // 7 + 1 if day >= self.enrolled_on else None

    def cycle_day(self, day: date, *, backward_from: int = -7) -> int | None:
        """Counted back from the next onset when that is near, and else forward from the last."""
        cycle = self.history.cycle_on(day)
        if cycle is None:
            return None
        to_onset = cycle.days_to_onset(day)
        return to_onset if to_onset is not None and to_onset >= backward_from else cycle.day(day)


def _stratum_by_site(diary: Diary) -> str | None:
    """For someone given her arm elsewhere. Her answers at that moment are not known, but her site is."""
    her, draw = diary.participant, diary.protocol.randomisation
    is_known = her.arm and her.site and draw and any(by.site for by in draw.strata)
    return f"{SITE}={her.site}" if is_known else None
