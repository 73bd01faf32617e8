"""Whether answers asked before a period really fell in the week before it."""

import pandas as pd

from research.analysis.curves import mark_onset, whole_ticks
from research.analysis.data import StudyData
from research.analysis.estimates import CLUSTERED, share_cells
from research.analysis.people import Enrolled
from research.reports import Note, Statement, Table, new_axes, plot
from research.validation.run import Blocks, Row
from scheduler.cycles import PREMENSTRUAL_DAYS, Cycle
from scheduler.protocol import rules


def instruments(data: StudyData) -> list[str]:
    asking = (rule for rule in data.protocol.rules if isinstance(rule, rules.Premenstrual))
    return list(dict.fromkeys(ask.instrument for rule in asking for ask in rule.ask))


def blocks(data: StudyData) -> Blocks:
    yield Note(
        "These prompts are timed from a forecast, so an answer's place is known only once the next period "
        f"has begun. A cycle's premenstrual score is its last answer in days −7 to −1. {CLUSTERED}"
    )
    for instrument in instruments(data):
        yield from _timing(data, instrument)


def _timing(data: StudyData, instrument: str) -> Blocks:
    scored = next((each for each in data.measures if each.instrument.id == instrument), None)
    courses = {her.code: course for her, course in scored.courses} if scored else {}
    cycles = [
        (her.code, [(each.date - cycle.next_start).days for each in hers.within(cycle)] if hers else [])
        for her in data.people
        for hers in [courses.get(her.code)]
        for cycle in her.history.cycles
        if cycle.next_start and _was_followed(her, cycle)
    ]
    answers = [(code, day) for code, days in cycles for day in days]
    if not answers:
        yield Statement(f"{instrument}: not computed. No scored answer has been followed by a period yet.")
        return
    people, days = [code for code, _ in answers], pd.Series([day for _, day in answers])
    owners, last = (
        [code for code, _ in cycles],
        pd.Series([max(days, default=None) for _, days in cycles], dtype=float),
    )
    rows = [
        _row("Answers in days −7 to −1", days >= -PREMENSTRUAL_DAYS, people),
        _row("Cycles with an answer in days −7 to −1", last >= -PREMENSTRUAL_DAYS, owners),
        _row("Cycles with an answer in days −5 to −1", last >= -5, owners),
        _row("Cycles with only earlier answers", last < -PREMENSTRUAL_DAYS, owners),
        _row("Cycles with no scored answer", last.isna(), owners),
    ]
    unplaced = sum(len(course.readings) for course in courses.values()) - len(answers)
    yield Table(
        f"timing_{instrument}",
        f"When {instrument} was answered.",
        rows,
        "Cycles whose last seven days all fell in her time in the study. Scored answers outside these "
        f"cycles, mostly because the next period is yet to come: {unplaced:,}.",
    )
    counts = days.value_counts()
    axes = new_axes("Days before the next period", "Answers", height=2.6)
    axes.bar(
        counts.index,
        counts,
        color=["#0072b2" if day >= -PREMENSTRUAL_DAYS else "#aaaaaa" for day in counts.index],
    )
    whole_ticks(axes)
    mark_onset(axes)
    caption = f"The day of each {instrument} answer. Grey ones came too early to be a premenstrual score."
    yield plot(
        axes, caption, "A histogram of answers by days before the period, summarised in the table above."
    )


def _was_followed(her: Enrolled, cycle: Cycle) -> bool:
    assert cycle.next_start is not None
    in_study = (cycle.next_start - her.enrolled_on).days >= PREMENSTRUAL_DAYS
    return in_study and (cycle.next_start - her.last_day).days <= 1 and not cycle.interrupted


def _row(label: str, hits: "pd.Series[bool]", people: list[str]) -> Row:
    return {"Of": label, "Count": int(hits.sum()), "Out of": len(hits), **share_cells("Share", hits, people)}
