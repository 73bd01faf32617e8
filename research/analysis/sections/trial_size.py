"""How many people a two-arm trial needs to detect the MID, at this study's spread of scores."""

import math
from collections.abc import Iterator

import pandas as pd

from research.analysis.data import StudyData
from research.analysis.measures import Measure
from research.reports import Note, Statement, Table
from research.validation.adequacy import COEFFICIENT
from research.validation.run import Attempts, Blocks, Row
from scoring.psychometrics.sample_size import n_per_arm


def blocks(data: StudyData) -> Blocks:
    measures = [each for each in data.measures if each.mid]
    if not measures:
        yield Statement(
            "Not computed. No scale with a score has a MID; set one under [mid] in the study file."
        )
        return
    yield Note(
        "People in each of two equal arms, for a two-sided t test at 5% with one outcome a person. Add to "
        "them for drop-out. Each SD takes one value a person, pooled within arms, and is itself an "
        "estimate. Where scores follow the cycle, her first score is the first in a cycle with enough "
        "answers."
    )
    fits, rows = Attempts(), list[Row]()
    for measure in measures:
        for outcome, values in _outcomes(measure):
            if row := fits.attempt(f"{measure.name}, {outcome}", _from_study, measure, outcome, values):
                rows.append(row)
        for sd in measure.instrument.published:
            if (sd.scale, sd.statistic) == (measure.scale.id, "sd"):
                source = f"SD {sd.note}" if sd.note else "as published"
                rows.append(_row(measure, f"one score, {source}", None, sd.value))
    if rows:
        yield Table("trial_size", "People per arm to detect a difference of one MID.", rows)
    yield from fits.statements()


def _outcomes(measure: Measure) -> Iterator[tuple[str, pd.DataFrame]]:
    arms = {her.code: her.arm for her in measure.people}
    first = [(arms[code], measure.score(reading)) for code, reading in measure.first_readings.items()]
    yield "her first score", pd.DataFrame(first, columns=["arm", "score"])
    if measure.follows_cycle and measure.instrument.compare_days:
        yield "her first cycle's score", measure.cycle_scores.drop_duplicates("participant")
    yield (
        "change from baseline to her last",
        measure.last_against_baseline.rename(columns={"improvement": "score"}),
    )


def _from_study(measure: Measure, outcome: str, values: pd.DataFrame) -> Row:
    COEFFICIENT.require(len(values), "people")
    arms = values.groupby("arm", dropna=False)["score"]
    squares = ((values["score"] - arms.transform("mean")) ** 2).sum()
    sd = round(math.sqrt(squares / max(1, len(values) - arms.ngroups)), 12)
    return _row(measure, outcome, len(values), sd)


def _row(measure: Measure, outcome: str, people: int | None, sd: float) -> Row:
    mid = measure.mid or 0
    sizes = {
        f"Per arm at {power:.0%} power": math.ceil(n_per_arm(mid, sd, power=power)) for power in (0.8, 0.9)
    }
    return {"Scale": measure.label, "Outcome": outcome, "People": people, "MID": mid, "SD": sd, **sizes}
