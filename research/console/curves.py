"""The cohort's mean score by cycle day and arm. Each person counts once on a day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import sqrt
from statistics import NormalDist, fmean

from sqlmodel import Session, col, select

from research.console.charts import Chart, Point, Series, round_steps
from scheduler.diary import ANSWERED, Diary, open_diaries
from scheduler.study import Study
from scoring.instrument import Instrument, Scale
from storage.tables import InstrumentVersion, Participant, Response, Score

FORWARD, BACKWARD, STUDY_WEEK = "Cycle day", "Days to the next period", "Study week"
LAST_DAY, DAYS_BEFORE = 35, 14
FEWEST_PEOPLE = 3
NO_ARM = "everyone"
BATCH = 500


@dataclass(frozen=True)
class Mean:
    arm: str
    day: int
    people: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Curve:
    axis: str
    means: list[Mean]
    chart: Chart


def charted_scales(instrument: Instrument) -> list[Scale]:
    return [scale for scale in instrument.scales if scale.method in ("sum", "mean")]


def count_curves(study: Study, instrument: str, scale_id: str) -> list[Curve]:
    scale = study.library.get(instrument).scale(scale_id)
    values: dict[str, dict[tuple[str, int], list[float]]] = defaultdict(lambda: defaultdict(list))
    with study.database.snapshot() as session:
        for diary, scores in _scores_by_person(study, session, instrument, scale):
            hers = defaultdict(list)
            for day, score in scores:
                for place in _places(diary, day):
                    hers[place].append(score)
            arm = diary.participant.arm or ("no arm" if study.protocol.arms else NO_ARM)
            for (axis, number), repeats in hers.items():
                values[axis][arm, number].append(fmean(repeats))
    arms = sorted({arm for cells in values.values() for arm, _ in cells})
    curves = []
    for axis in (FORWARD, BACKWARD, STUDY_WEEK):
        cells = sorted(values[axis].items())
        if means := [_mean(*cell, people) for cell, people in cells if len(people) >= FEWEST_PEOPLE]:
            curves.append(Curve(axis, means, _chart(axis, means, arms, scale)))
    return curves


def t_quantile(degrees: int) -> float:
    """Student's t at 97.5%, to three decimals, without loading scipy into the bot."""
    if degrees <= 4:
        return (12.7062, 4.3027, 3.1824, 2.7764)[degrees - 1]
    # The Cornish-Fisher expansion: Abramowitz and Stegun 26.7.5.
    z = NormalDist().inv_cdf(0.975)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return z + sum(term / float(degrees**power) for power, term in enumerate(terms, start=1))


def _scores_by_person(
    study: Study, session: Session, instrument: str, scale: Scale
) -> Iterator[tuple[Diary, list[tuple[date, float]]]]:
    # A scale whose items or range were edited measures something else.
    versions = [
        id
        for id in session.exec(
            select(InstrumentVersion.id).where(InstrumentVersion.instrument == instrument)
        ).all()
        for then in study.version(session, id).scales
        if (then.id, then.items, then.range) == (scale.id, scale.items, scale.range)
    ]
    scored = select(col(Response.participant), col(Response.date), col(Score.value)).join(Score)
    scored = scored.where(Score.scale == scale.id, col(Response.version_id).in_(versions))
    codes = session.exec(select(Participant.code)).all()
    for first in range(0, len(codes), BATCH):
        batch, scores = codes[first : first + BATCH], defaultdict(list)
        theirs = scored.where(col(Response.participant).in_(batch), col(Response.status).in_(ANSWERED))
        for code, day, value in session.exec(theirs):
            if value is not None:
                scores[code].append((day, value))
        for code, diary in open_diaries(study, session, scores, lock=False).by_code.items():
            yield diary, scores[code]


def _places(diary: Diary, day: date) -> Iterator[tuple[str, int]]:
    if not diary.protocol.study.tracks_cycle:
        if (enrolled_on := diary.participant.enrolled_on) and day >= enrolled_on:
            yield STUDY_WEEK, (day - enrolled_on).days // 7 + 1
    elif cycle := diary.history.cycle_on(day):
        if cycle.day(day) <= LAST_DAY:
            yield FORWARD, cycle.day(day)
        if (to_onset := cycle.days_to_onset(day)) and to_onset >= -DAYS_BEFORE:
            yield BACKWARD, to_onset


def _mean(arm: str, day: int, people: Sequence[float]) -> Mean:
    count, mean = len(people), fmean(people)
    variance = sum((value - mean) ** 2 for value in people) / (count - 1)
    margin = t_quantile(count - 1) * sqrt(variance / count)
    return Mean(arm, day, count, mean, mean - margin, mean + margin)


def _chart(axis: str, means: Sequence[Mean], arms: Sequence[str], scale: Scale) -> Chart:
    first, last = min(mean.day for mean in means), max(mean.day for mean in means)
    series = []
    for place, arm in enumerate(arms):
        # Side by side, so that one arm's interval does not hide another's.
        nudge = (place - (len(arms) - 1) / 2) * min(0.6 / len(arms), (last - first + 1) / 60)
        points = [
            Point(m.day + nudge, m.value, f"{arm}, {m.day}: {m.value:.2f} (n = {m.people})", (m.low, m.high))
            for m in means
            if m.arm == arm
        ]
        series.append(Series(arm, points, longest_step=1.5))
    ticks = [(day, f"{day:.0f}") for day in round_steps(first, last, at_most=10, smallest=1)]
    description = f"Mean {scale.title or scale.id} by {axis.lower()}, with 95% intervals"
    return Chart(
        description, (first - 0.5, last + 0.5), scale.range, ticks, series, cutoff=scale.cutoff, height=240
    )
