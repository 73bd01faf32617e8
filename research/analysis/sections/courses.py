"""Mean scores by cycle day, by cycle, by week or at exit, for each arm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from textwrap import shorten

import pandas as pd

from research.analysis.curves import draw_curve, mark_onset
from research.analysis.data import StudyData
from research.analysis.descriptions import definition, listed
from research.analysis.estimates import FEWEST_PEOPLE, Estimate, by_arm, clustered_mean
from research.analysis.measures import Measure
from research.analysis.people import Enrolled
from research.analysis.sections.compliance import LAST_CYCLE_DAY
from research.reports import Heading, Named, Note, Statement, Table, new_axes, new_panels, plot
from research.validation.run import Blocks, Row
from scheduler.protocol import rules
from scheduler.record.comparisons import named_baseline

# A premenstrual prompt that misses its week is still best placed by the period that followed.
EARLIEST_DAY_BEFORE = -14


@dataclass(frozen=True)
class Timeline:
    """`scores` gives the columns participant, arm, at and score."""

    name: str
    heading: str
    scores: Callable[[Measure], pd.DataFrame]
    note: Callable[[Sequence[Measure]], str] = lambda _measures: ""


def blocks(data: StudyData) -> Blocks:
    yield Note(
        "Each person's scores at a point are averaged first, so she counts once there; the interval is "
        f"Student's t over people, and needs {FEWEST_PEOPLE} of them. Different points rest on different "
        "people. Arms are only described here; they are compared under Effects."
    )
    for _, grouped in groupby(data.measures, key=lambda measure: measure.instrument.id):
        measures = list(grouped)
        yield Heading(measures[0].instrument.title)
        yield from _edits(data, measures)
        for timeline in _timelines(data, measures[0]):
            yield from _course(measures, timeline)
        yield from _at_exit(data, measures)


def _timelines(data: StudyData, measure: Measure) -> list[Timeline]:
    if measure.is_at_exit_only and len(_exit_scores(data, measure)) == len(_by_week(measure)):
        return []
    if not measure.follows_cycle:
        return [BY_WEEK]
    # Someone with no periods has no place on the other two.
    weeks = [] if all(her.history.cycles for her, _ in measure.courses) else [BY_WEEK]
    return [BY_CYCLE, *weeks] if measure.is_recalled else [BY_DAY, BY_CYCLE, *weeks]


def _edits(data: StudyData, measures: Sequence[Measure]) -> Blocks:
    for measure in measures:
        kept = sum(len(course.readings) for _, course in measure.courses)
        if dropped := sum(len(measure.scored(her)) for her in data.people) - kept:
            yield Statement(
                f"{measure.name}: it was edited during the study. Scores from the other "
                f"definition are left out of this report: {dropped:,}."
            )


def _course(measures: Sequence[Measure], timeline: Timeline) -> Blocks:
    instrument, label = measures[0].instrument, timeline.heading.lower()
    scores = [timeline.scores(measure).dropna(subset="at") for measure in measures]
    if all(each.empty for each in scores):
        yield Statement(f"{instrument.title}, by {label}: not computed. No score can be placed there yet.")
        return
    if len(measures) == 1:
        panels = [new_axes(timeline.heading, measures[0].scale.title or measures[0].scale.id, height=2.8)]
    else:
        panels = new_panels(
            [shorten(_scale(each).title, 30, placeholder="…") for each in measures],
            timeline.heading,
            "Score",
            shared=False,
        )
    rows: list[Row] = []
    for measure, frame, axes in zip(measures, scores, panels, strict=True):
        for place, (arm, theirs) in enumerate(by_arm(frame, pooled=False)):
            points, cells = _points(theirs, timeline.heading)
            draw_curve(axes, points, str(arm["Arm"]) if arm else None, nudge=0.08 * place)
            rows += [{"Scale": _scale(measure)} | arm | each for each in cells]
        low, high = measure.scale.range
        axes.set_ylim(low - (high - low) / 30, high + (high - low) / 30)
        if timeline is BY_DAY:
            mark_onset(axes)
    yield plot(
        panels[0],
        f"{instrument.title}: means by {label}, with 95% intervals. A hollow point has no interval.",
        f"A line of the mean by {label}. The table below has its values.",
    )
    name, caption = f"{instrument.id}_by_{timeline.name}", f"{instrument.title}, by {label}."
    yield Table(name, caption, rows, timeline.note(measures))


def _scale(measure: Measure) -> Named:
    return Named(measure.scale.id, measure.scale.title or measure.scale.id)


def _at_exit(data: StudyData, measures: Sequence[Measure]) -> Blocks:
    """People finish in different weeks, so no one week holds the exit survey."""
    rows = [
        {"Scale": _scale(measure)} | arm | _mean_cells(theirs)[1]
        for measure in measures
        if len(scores := _exit_scores(data, measure))
        for arm, theirs in by_arm(scores, pooled=False)
    ]
    if rows:
        instrument = measures[0].instrument
        yield Table(f"{instrument.id}_at_exit", f"{instrument.title}, at exit, whenever she finished.", rows)


def _exit_scores(data: StudyData, measure: Measure) -> pd.DataFrame:
    exits = [rule.id for rule in data.protocol.rules if isinstance(rule, rules.Exit)]
    given = data.scores[data.scores["rule"].isin(exits) & data.scores["instrument"].eq(measure.instrument.id)]
    days = set(zip(given["participant"], given["date"], strict=True))
    return _frame(
        [
            (her.code, her.arm, None, measure.score(each))
            for her, course in measure.courses
            for each in course.readings
            if (her.code, each.date) in days
        ]
    )


def _points(scores: pd.DataFrame, heading: str) -> tuple[dict[int, Estimate], list[Row]]:
    points, rows = {}, list[Row]()
    for at in sorted(map(int, scores["at"].unique())):
        points[at], cells = _mean_cells(scores[scores["at"] == at])
        rows.append({heading: at, **cells})
    return points, rows


def _mean_cells(scores: pd.DataFrame) -> tuple[Estimate, Row]:
    means = scores.groupby("participant")["score"].mean()
    mean = clustered_mean(means, means.index)
    counts: Row = {"People": len(means), "Scores": len(scores)}
    return mean, counts | {"Mean": mean.value, "95% CI": mean.interval_cell(), "SD": means.std()}


def _frame(rows: list[tuple[str, str | None, int | None, float]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["participant", "arm", "at", "score"]).astype({"at": float})


def _by_day(measure: Measure) -> pd.DataFrame:
    earliest = EARLIEST_DAY_BEFORE if measure.is_before_periods_only else -7
    scores = _frame(
        [
            (her.code, her.arm, her.cycle_day(each.date, backward_from=earliest), measure.score(each))
            for her, course in measure.courses
            for each in course.readings
            if not _is_treated_later(measure) or _is_after_baseline(measure, her, each.date)
        ]
    )
    return scores[scores["at"] <= (-1 if measure.is_before_periods_only else LAST_CYCLE_DAY)]


def _is_treated_later(measure: Measure) -> bool:
    """In such a trial, pooling the baseline cycle with the rest would shrink the gap between the arms."""
    protocol, outcome = measure.protocol, measure.outcome
    if protocol.stages:
        return bool(protocol.arms and protocol.baseline_stage(outcome))
    return bool(protocol.arms) and isinstance(named_baseline(protocol, outcome), int)


def _is_after_baseline(measure: Measure, her: Enrolled, day: date) -> bool:
    if measure.protocol.stages:
        span = her.stages.on(day)
        return span is not None and span.stage.id in measure.protocol.compared_stages(measure.outcome)
    cycle, baseline = her.history.cycle_on(day), named_baseline(measure.protocol, measure.outcome)
    return cycle is not None and isinstance(baseline, int) and her.study_cycle(cycle) > baseline


def _day_note(measure: Measure) -> str:
    if measure.is_before_periods_only:
        return "Answers in the 14 days before a known onset."
    counting = (
        "Day 1 is the first day of bleeding; the seven days before a known onset are counted back from it."
    )
    if not _is_treated_later(measure):
        return f"{counting} All cycles are pooled."
    if measure.protocol.stages:
        return f"{counting} Only days of the stages that the outcome compares are pooled."
    return f"{counting} Only cycles after the baseline are pooled."


def _by_week(measure: Measure) -> pd.DataFrame:
    return _frame(
        [
            (her.code, her.arm, her.study_week(each.date), measure.score(each))
            for her, course in measure.courses
            for each in course.readings
        ]
    )


def _cycle_note(measures: Sequence[Measure]) -> str:
    defined = _by_scale(measures, lambda measure: f"A cycle's score is {definition(measure.outcome)}.")
    return f"{defined} Cycle 0 is the one in which she joined."


def _by_scale(measures: Sequence[Measure], note: Callable[[Measure], str]) -> str:
    """Said once if it holds for every scale."""
    titles: dict[str, list[str]] = {}
    for measure in measures:
        titles.setdefault(note(measure), []).append(_scale(measure).title)
    return " ".join(text if len(titles) == 1 else f"{listed(its)}: {text}" for text, its in titles.items())


BY_DAY = Timeline("cycle_day", "Cycle day", _by_day, lambda measures: _by_scale(measures, _day_note))
BY_CYCLE = Timeline(
    "cycle", "Study cycle", lambda m: m.cycle_scores.rename(columns={"cycle": "at"}), _cycle_note
)
BY_WEEK = Timeline("week", "Study week", _by_week)
