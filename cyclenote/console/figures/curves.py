"""The cohort's mean score by cycle day, scaled time or phase, and arm. Each person counts once at a point."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import sqrt
from statistics import NormalDist, fmean
from typing import NamedTuple

from sqlalchemy import exists
from sqlmodel import Session, col, select

from cyclenote.console.figures.charts import Chart, Point, Series, round_steps
from scheduler.cycle.history import CycleHistory
from scheduler.cycle.scaled_time import CycleScale, scaled_step
from scheduler.cycle.standard_phases import PHASES, counted_phase
from scheduler.diary.diary import ANSWERED
from scheduler.people.blinding import shown_protocol
from scheduler.record.course import measures_the_same
from scheduler.study.study import Study
from scoring.instrument import Instrument, Scale
from scoring.scores import day_scores
from storage.tables import BleedingReport, InstrumentVersion, Participant, Response, Score

FORWARD, BACKWARD, STUDY_WEEK = "Cycle day", "Days to the next period", "Study week"
SCALED, PHASE = "Scaled cycle time", "Standard phase"
_PHASES = tuple(PHASES)
LAST_DAY, DAYS_BEFORE = 35, 14
FEWEST_PEOPLE = 3
NO_ARM = "everyone"
BATCH = 500


@dataclass(frozen=True)
class Mean:
    arm: str
    # Its place along the axis, and what that is called.
    day: float
    label: str
    people: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Curve:
    axis: str
    means: list[Mean]
    chart: Chart


class _Report(NamedTuple):
    id: int
    kind: str
    date: date
    retracts: int | None


@dataclass(frozen=True)
class _Person:
    arm: str | None
    enrolled_on: date | None
    scores: list[tuple[date, float]] = field(default_factory=list)
    reports: list[_Report] = field(default_factory=list)


def charted_scales(instrument: Instrument) -> list[Scale]:
    return [scale for scale in instrument.scales if scale.method in ("sum", "mean")]


def count_curves(study: Study, instrument: str, scale_id: str, most: int | None = None) -> list[Curve]:
    """With `most`, from the first so many people by code. Codes are random, so they are a random sample."""
    scale = study.library.get(instrument).scale(scale_id)
    values: dict[str, dict[tuple[str, float], list[float]]] = defaultdict(lambda: defaultdict(list))
    unallocated = "no arm" if shown_protocol(study).arms else NO_ARM
    with study.database.snapshot() as session:
        for her in _people(study, session, instrument, scale, most):
            hers = defaultdict(list)
            for place, score in _places(her, scale, study.protocol.study.tracks_cycle):
                hers[place].append(score)
            arm = her.arm or unallocated
            for (axis, number), repeats in hers.items():
                values[axis][arm, number].append(fmean(repeats))
    arms = sorted({arm for cells in values.values() for arm, _ in cells})
    curves = []
    for axis in (FORWARD, BACKWARD, SCALED, PHASE, STUDY_WEEK):
        cells = sorted(values[axis].items())
        if means := [_mean(axis, *cell, people) for cell, people in cells if len(people) >= FEWEST_PEOPLE]:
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


def _people(
    study: Study, session: Session, instrument: str, scale: Scale, most: int | None
) -> Iterator[_Person]:
    today = study.library.get(instrument)
    stored = session.exec(
        select(InstrumentVersion.id).where(InstrumentVersion.instrument == instrument)
    ).all()
    versions = [id for id in stored if measures_the_same(scale.id, today, study.version(session, id))]
    scored = select(col(Response.participant), col(Response.date), col(Score.value)).join(Score)
    scored = scored.where(Score.scale == scale.id)
    scored = scored.where(col(Response.version_id).in_(versions), col(Response.status).in_(ANSWERED))
    # Plain rows: making a model of each would take most of the time.
    reported = select(
        col(BleedingReport.participant),
        col(BleedingReport.kind),
        col(BleedingReport.date),
        col(BleedingReport.retracts),
    )
    everyone = select(col(Participant.code), col(Participant.arm), col(Participant.enrolled_on))
    has_answered = exists().where(col(Response.participant) == Participant.code)
    people = session.exec(everyone.where(has_answered).order_by(Participant.code).limit(most)).all()
    for first in range(0, len(people), BATCH):
        batch = {code: _Person(arm, enrolled_on) for code, arm, enrolled_on in people[first : first + BATCH]}
        for code, day, value in session.connection().execute(
            scored.where(col(Response.participant).in_(batch))
        ):
            if value is not None:
                batch[code].scores.append((day, value))
        theirs = reported.add_columns(col(BleedingReport.id)).where(
            col(BleedingReport.participant).in_(batch)
        )
        for code, kind, day, retracts, id in session.connection().execute(theirs):
            batch[code].reports.append(_Report(id, kind, day, retracts))
        yield from batch.values()


def _places(her: _Person, scale: Scale, tracks_cycle: bool) -> Iterator[tuple[tuple[str, float], float]]:
    """Each score, with each axis and number at which it is drawn."""
    history = CycleHistory(her.reports)
    scaled = CycleScale.of(history)
    for day, score in day_scores(scale, her.scores).items():
        if not tracks_cycle:
            if her.enrolled_on and day >= her.enrolled_on:
                yield (STUDY_WEEK, (day - her.enrolled_on).days // 7 + 1), score
        elif cycle := history.cycle_on(day):
            if cycle.day(day) <= LAST_DAY:
                yield (FORWARD, cycle.day(day)), score
            if (to_onset := cycle.days_to_onset(day)) and to_onset >= -DAYS_BEFORE:
                yield (BACKWARD, to_onset), score
            if (step := scaled_step(scaled.on(day).from_onset)) is not None:
                yield (SCALED, step), score
        if tracks_cycle and (phase := counted_phase(history, day)):
            yield (PHASE, _PHASES.index(phase)), score


def _label(axis: str, place: float) -> str:
    return _PHASES[int(place)].replace("_", "-") if axis == PHASE else f"{place:g}"


def _mean(axis: str, arm: str, day: float, people: Sequence[float]) -> Mean:
    count, mean = len(people), fmean(people)
    variance = sum((value - mean) ** 2 for value in people) / (count - 1)
    margin = t_quantile(count - 1) * sqrt(variance / count)
    return Mean(arm, day, _label(axis, day), count, mean, mean - margin, mean + margin)


def _chart(axis: str, means: Sequence[Mean], arms: Sequence[str], scale: Scale) -> Chart:
    first, last = min(mean.day for mean in means), max(mean.day for mean in means)
    step, series = 0.1 if axis == SCALED else 1, []
    for place, arm in enumerate(arms):
        # Side by side, so that one arm's interval does not hide another's.
        nudge = (place - (len(arms) - 1) / 2) * min(0.6 * step / len(arms), (last - first + step) / 60)
        points = [
            Point(
                m.day + nudge, m.value, f"{arm}, {m.label}: {m.value:.2f} (n = {m.people})", (m.low, m.high)
            )
            for m in means
            if m.arm == arm
        ]
        series.append(Series(arm, points, longest_step=1.5 * step))
    ticks = [(at, _label(axis, at)) for at in round_steps(first, last, at_most=10, smallest=step)]
    # A day's sum can pass the top of the scale.
    heights = [*scale.range, *(mean.value for mean in means)]
    description = f"Mean {scale.title or scale.id} by {axis.lower()}, with 95% intervals"
    return Chart(
        description,
        (first - step / 2, last + step / 2),
        (min(heights), max(heights)),
        ticks,
        series,
        cutoff=scale.cutoff,
        height=240,
    )
