"""How often a score changed by the MID, changed reliably, or crossed a screening cut-off."""

from collections.abc import Iterator

import pandas as pd

from research.analysis.data import StudyData
from research.analysis.estimates import CLUSTERED, by_arm, share_cells
from research.analysis.measures import Measure
from research.reports import Heading, Note, Percent, Statement, Table
from research.validation.run import Blocks, Row
from scoring.scores import TOLERANCE

LAST = "baseline, her last score"


def blocks(data: StudyData) -> Blocks:
    measures = [each for each in data.measures if each.scale.higher_is]
    yield Note(
        f"The comparisons are those that make flags, so counts can differ from the primary result's. "
        f"Rows against “{LAST}” have one pair a person, however "
        "early she left. There, “Improved” is out of those with a pair, and the last column is out of "
        f"everyone enrolled or randomised. The other rows pool every pair. {CLUSTERED}"
    )
    judged = [each for each in measures if each.mid or each.has_known_error]
    if unjudged := [each.name for each in measures if not (each.mid or each.has_known_error)]:
        yield Note(
            f"No MID or measurement error is known for {'; '.join(unjudged)}. Set a MID under [mid] in the "
            "study file to count them here. An outcome's own MID counts only for that outcome."
        )
    if unpaired := [each.name for each in judged if each.pairs.empty]:
        yield Statement(f"{'; '.join(unpaired)}: not computed. Nobody has two scores to compare yet.")
    yield from _by_mid([each for each in judged if each.mid and len(each.pairs)])
    yield from _by_error([each for each in judged if each.has_known_error and len(each.pairs)])
    for measure in measures:
        if any(scale.screens == measure.scale.id for scale in measure.instrument.scales):
            yield from _screen(measure)


def _groups(measure: Measure) -> Iterator[tuple[Row, pd.DataFrame]]:
    for label, pairs in [(LAST, measure.last_against_baseline), *measure.pairs_by_comparison()]:
        for arm, theirs in by_arm(pairs, pooled=False) if len(pairs) else ():
            counts: Row = {"People": theirs["participant"].nunique(), "Pairs": len(theirs)}
            yield {"Scale": measure.label, "Against": label, **arm, **counts}, theirs


def _both_ways(pairs: pd.DataFrame, counts: "pd.Series[bool]") -> Row:
    better, people = pairs["improvement"] > 0, pairs["participant"]
    improved = share_cells("Improved", counts & better, people, "Improved 95% CI")
    return improved | share_cells("Worsened", counts & ~better, people, "Worsened 95% CI")


def _of_everyone(measure: Measure, row: Row, pairs: pd.DataFrame) -> Row:
    if row["Against"] != LAST:
        return {}
    arms = set(pairs["arm"].dropna()) or {None}
    everyone = sum(her.arm in arms for her in measure.people)
    improved = int((pairs["important"] & (pairs["improvement"] > 0)).sum())
    return {"Everyone": everyone, "Improved, of everyone": Percent(improved / everyone)}


def _by_mid(measures: list[Measure]) -> Blocks:
    rows = [
        row | _both_ways(pairs, pairs["important"]) | _of_everyone(measure, row, pairs)
        for measure in measures
        for row, pairs in _groups(measure)
    ]
    if rows:
        note = "MID: " + "; ".join(f"{each.name} {each.mid:g}" for each in measures) + "."
        if any(each.instrument.id in ("dsi_on", "dsi_off") and each.mid == 0.3 for each in measures):
            note += (
                " By measurement error alone, two single DSI scores of an unchanged person differ by 0.3 "
                "about 65% of the time, half of it each way. Period pain also eases by itself after day 2."
            )
        yield Table("responders_by_mid", "Changes that reach the minimally important difference.", rows, note)


def _by_error(measures: list[Measure]) -> Blocks:
    rows = [row | _both_ways(pairs, pairs["reliable"]) for each in measures for row, pairs in _groups(each)]
    if rows:
        note = (
            "Reliable: at least 1.96 × √2 × the error of one score (for the DSI, from its retest), and at "
            "least the MID; or, for a scale with a theta, 1.96 times the standard error of the change in "
            "theta. Error alone gives about 2.5% each way."
        )
        yield Table("responders_by_reliable_change", "Changes beyond measurement error.", rows, note)


def _screen(measure: Measure) -> Blocks:
    cutoff, name = measure.scale.cutoff or 0, measure.key
    sign = -1 if measure.scale.higher_is == "better" else 1

    def positive(scores: "pd.Series[float]") -> "pd.Series[bool]":
        return sign * (scores - cutoff) >= -TOLERANCE

    yield Heading(f"Crossing the cut-off of {cutoff:g}: {measure.name}")
    if len(measure.cycle_scores):
        rows: list[Row] = []
        for arm, cycles in by_arm(measure.cycle_scores, pooled=False):
            hits, people = positive(cycles["score"]), cycles["participant"]
            per_person = hits.groupby(people).sum()
            rows.append(
                arm
                | {"People": len(per_person), "Cycles": len(cycles)}
                | share_cells("Positive", hits, people)
                | {"People ever positive": int((per_person > 0).sum())}
                | {"People positive twice or more": int((per_person > 1).sum())}
            )
        note = "A positive screen is a reason to look further, and never a diagnosis."
        yield Table(f"screens_{name}", "Cycles whose score screens positive.", rows, note)
    rows = [
        row | _crossings(positive(x["earlier"]), positive(x["later"]), x["reliable"])
        for row, x in _groups(measure)
    ]
    note = "Counts of pairs. One point can cross the cut-off, so a crossing need not be a reliable change."
    yield Table(f"crossings_{name}", "Pairs by side of the cut-off.", rows, note)


def _crossings(before: "pd.Series[bool]", after: "pd.Series[bool]", reliable: "pd.Series[bool]") -> Row:
    kinds = {
        "Stayed negative": ~before & ~after,
        "Became positive": ~before & after,
        "Became negative": before & ~after,
        "Stayed positive": before & after,
        "Reliable crossings": (before != after) & reliable,
    }
    return {label: int(hits.sum()) for label, hits in kinds.items()}
