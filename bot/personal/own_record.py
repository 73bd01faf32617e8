"""Her cycles, and those of her scores that the study lets her see."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from scheduler.cycle.history import Cycle, Reported, standing_reports
from scheduler.cycle.lateness import days_late
from scheduler.diary.diary import Diary, open_diary
from scheduler.protocol import in_language
from scheduler.record.course import scored_on
from scheduler.record.flags import readings_of
from scheduler.study.study import Study
from scoring.errors import InputError
from scoring.instrument import Instrument, Scale
from scoring.library import PARAPHRASE


@dataclass(frozen=True)
class Series:
    questionnaire: str
    scale: Scale
    is_paraphrased: bool
    dates: list[date]
    values: list[float]

    @property
    def title(self) -> str:
        return self.scale.title or self.scale.id


@dataclass(frozen=True)
class OwnRecord:
    study: str
    contact: str
    today: date
    tracks_cycle: bool
    cycles: tuple[Cycle, ...]
    # Each questionnaire's broadest scale comes before anyone's subscales.
    series: list[Series]
    spotting: frozenset[date]
    other_bleeding: frozenset[date]
    # Days of bleeding that she told of on a later day.
    reported_late: frozenset[date]
    # In a migraine study: for each day that she answered for, whether she had an attack.
    attacks: dict[date, bool]
    # The days on which she told of a pregnancy, and of its end.
    pregnant: frozenset[date] = frozenset()
    pregnancy_over: frozenset[date] = frozenset()
    # Days inside a period that were dry (False), or may have been (None).
    breaks: dict[date, bool | None] = field(default_factory=dict)


def own_record(study: Study, code: str, language: str) -> OwnRecord:
    about = study.protocol.study
    with study.database.snapshot() as session:
        diary = open_diary(study, session, code, lock=False)
        if diary is None:
            raise InputError(f"there is no participant {code}: check the code, or whether she was erased.")
        ranked = sorted(_series(diary, language), key=lambda pair: pair[0]) if about.feedback else []
        return OwnRecord(
            in_language(about.name, language),
            in_language(about.contact, language),
            diary.today,
            about.tracks_cycle,
            diary.history.cycles,
            [series for _, series in ranked],
            diary.history.spotting,
            diary.history.other_bleeding,
            frozenset(day for day, late in days_late(diary.history, diary.reports).items() if late),
            _attacks(diary) if about.feedback else {},
            frozenset(each.start for each in diary.history.pregnancies if each.start != each.end),
            frozenset(r.date for r in standing_reports(diary.reports) if r.kind == Reported.PREGNANCY_ENDED),
            {day: bled for c in diary.history.cycles for day, bled in diary.history.breaks_in(c).items()},
        )


def _attacks(diary: Diary) -> dict[date, bool]:
    pattern, days = diary.protocol.migraine_pattern, dict[date, bool]()
    for reading in readings_of(diary)[pattern.instrument] if pattern else ():
        if pattern and pattern.scale in reading.scores:
            days[reading.date] = days.get(reading.date) or reading.scores[pattern.scale] >= pattern.at_least
    return days


def _series(diary: Diary, language: str) -> Iterator[tuple[tuple[int, int], Series]]:
    for readings in readings_of(diary).values():
        asked = readings[-1].instrument
        current = _as_it_is_now(diary.study, asked, language)
        scales = [scale for scale in current.scales if scale.feedback]
        scales.sort(key=lambda scale: -len(current.items_of(scale.id)))
        shown = 0
        for scale in scales:
            scored = scored_on(current, scale.id, readings)
            if scored:
                paraphrased = any(reading.instrument.wording == PARAPHRASE for reading in scored)
                dates, values = [r.date for r in scored], [r.scores[scale.id] for r in scored]
                yield (shown, -len(scored)), Series(current.title, scale, paraphrased, dates, values)
                shown += 1


def _as_it_is_now(study: Study, asked: Instrument, language: str) -> Instrument:
    """Today's file decides what she may see, unless the instrument has left the study."""
    try:
        return study.library.get(asked.id, language)
    except InputError:
        return asked
