"""Cycle and bleeding lengths and how well they were forecast; or else, the time since the last period."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from research.analysis.curves import whole_ticks
from research.analysis.data import StudyData
from research.analysis.estimates import CLUSTERED, clustered_mean, quartile_cells, share_cells
from research.analysis.people import Enrolled
from research.reports import Heading, Interval, Note, Percent, Statement, Table, new_axes, plot
from research.validation.run import Blocks, Row
from scheduler.cycle.forecast import forecast

# FIGO's usual ranges.
USUAL_LENGTHS, USUAL_BLEEDING = (24, 38), (1, 8)
_COLUMNS = ["participant", "length", "bleeding", "doubted", "earlier", "median", "early", "late"]
_SPANS = {"Under 60 days": (0, 59), "60 to 364 days": (60, 364), "365 days or more": (365, math.inf)}


def blocks(data: StudyData) -> Blocks:
    rows = [row for her in data.people for row in _cycle_rows(her)]
    cycles = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[1:], float))
    whole = cycles.dropna(subset="length")
    if whole.empty:
        yield Statement("Not computed. No cycle has both begun and ended since its participant enrolled.")
        return
    yield Note(
        f"Recorded cycles that began on or after enrolment, also after her part ended: {len(cycles):,}. "
        f"Of these {len(cycles) - len(whole):,} "
        "have no length, as they are unfinished, held a pregnancy or a long pause, or hid a period by her "
        f"own account. Bleeding counts where its last day is known exactly. {CLUSTERED}"
    )
    if doubted := int(whole["doubted"].sum()):
        yield Statement(f"Cycles that probably hide an unlogged period, and are kept as recorded: {doubted}.")
    yield Table(
        "cycle_statistics",
        "Cycle length and bleeding, in days.",
        [
            _summary("Length", cycles, "length", USUAL_LENGTHS),
            _summary("Bleeding", cycles, "bleeding", USUAL_BLEEDING),
        ],
        "The SD within people is pooled over those with two or more. FIGO's usual ranges are 24 to 38 days, "
        "and up to 8 days of bleeding.",
        digits=1,
    )
    axes = new_axes("Cycle length, days", "Cycles", height=2.6)
    axes.bar(*np.unique(whole["length"], return_counts=True))
    whole_ticks(axes)
    yield plot(axes, "Cycle lengths.", "A histogram of cycle lengths, summarised in the table above.")
    yield Heading("Accuracy of the forecast")
    yield _accuracy(whole)


def _cycle_rows(her: Enrolled) -> Iterator[tuple[object, ...]]:
    doubted = her.history.possibly_missed()
    for cycle in her.history.cycles:
        if cycle.start >= her.enrolled_on:
            earlier = her.history.lengths_before(cycle)
            chances = forecast(earlier, usual_length=her.history.usual_length)
            bleeding = cycle.bleeding_days if cycle.end_is_exact else None
            quantiles = map(chances.quantile, (0.5, 0.1, 0.9))
            yield her.code, cycle.length, bleeding, cycle in doubted, len(earlier), *quantiles


def _summary(label: str, cycles: pd.DataFrame, column: str, usual: tuple[int, int]) -> Row:
    known = cycles.dropna(subset=column)
    values, mean = known[column], clustered_mean(known[column], known["participant"])
    deviations, freedom = (
        values - known.groupby("participant")[column].transform("mean"),
        len(known) - mean.people,
    )
    return {
        "Measure": label,
        "People": mean.people,
        "Cycles": len(known),
        "Mean": mean.value,
        "95% CI": mean.interval_cell(),
        "SD": values.std(),
        "SD within people": math.sqrt((deviations**2).sum() / freedom) if freedom else None,
        "Median": values.median(),
        "Range": Interval(values.min(), values.max()),
        "In usual range": Percent(values.between(*usual).mean()),
    }


def _accuracy(whole: pd.DataFrame) -> Table:
    groups = {
        "any": whole,
        "none": whole[whole["earlier"] == 0],
        "1 or 2": whole[whole["earlier"].between(1, 2)],
        "3 or more": whole[whole["earlier"] >= 3],
    }
    rows: list[Row] = []
    for label, cycles in groups.items():
        if len(cycles):
            lengths, people = cycles["length"], cycles["participant"]
            error = clustered_mean((cycles["median"] - lengths).abs(), people)
            covered = lengths.between(cycles["early"], cycles["late"])
            rows.append(
                {
                    "Earlier cycles": label,
                    "Cycles": len(cycles),
                    "Mean absolute error": error.value,
                    "Error 95% CI": error.interval_cell(),
                    "Error of always 28": (lengths - 28).abs().mean(),
                    "Bias": (cycles["median"] - lengths).mean(),
                    **share_cells("In the 80% interval", covered, people, "Coverage 95% CI"),
                }
            )
    note = (
        "Each cycle is forecast on its first day from her earlier cycles only, as their dates now stand. "
        "Bias is forecast minus length. The interval includes both its end days, so it should cover a "
        "little over 80%."
    )
    return Table("forecast_accuracy", "The forecast against the cycle that followed, in days.", rows, note)


def days_since_period(her: Enrolled) -> int | None:
    """From the first day of her last reported period to her last day in the study so far."""
    cycle = her.history.cycle_on(her.last_day)
    return (her.last_day - cycle.start).days if cycle else None


def since_last(data: StudyData) -> Blocks:
    days = pd.Series([days_since_period(her) for her in data.people], dtype=float)
    if days.isna().all():
        yield Statement(
            "Not computed. This study does not track cycles, and nobody has given a period's date."
        )
        return
    row: Row = {
        "People": len(days),
        "No date given": int(days.isna().sum()),
        **quartile_cells("Median", days),
    }
    yield Table(
        "days_since_last_period",
        "Days since the last reported period began.",
        [row | {label: int(days.between(*span).sum()) for label, span in _SPANS.items()}],
        "One value a person, counted to today or to her last day in the study. Menopause is dated in "
        "hindsight, after 12 months without a period; a period that she did not report lengthens this count, "
        "so it is no diagnosis.",
        digits=1,
    )
