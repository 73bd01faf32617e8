"""How answers and scores are spread, with floor and ceiling effects."""

import numpy as np
import pandas as pd

from research.reports import Percent, Statement, Table, new_panels, plot
from research.validation.adequacy import COEFFICIENT
from research.validation.item_sets import numeric_scales
from research.validation.run import Blocks, Row, Run
from scoring.instrument import Item, Scale

_PILED_UP = 0.15
_MOST_BARS = 25


def blocks(run: Run) -> Blocks:
    sample = run.sample
    scored = {id for scale in sample.instrument.scales for id in scale.items}
    items = [item for item in sample.instrument.items if item.id in scored]
    yield from _scores(run, numeric_scales(sample.instrument))
    yield Table(
        "items",
        "Answers to each item, before any is reversed.",
        [
            {"Item": item.id, "Prompt": item.text} | _spread(sample.first[item.id], item.range)
            for item in items
        ],
        'Floor and ceiling are the shares of answers at the lowest and the highest code. "I do not know" '
        "counts as missing. Prompts are those of the instrument's file, which people may have seen in "
        "another wording or language.",
    )
    yield from _categories(sample.first, [item for item in items if item.codes])


def _spread(values: "pd.Series[float]", ends: tuple[float, float] | None) -> Row:
    given = values.dropna()
    floor, ceiling = (
        (float(np.isclose(given, end).mean()) for end in ends) if ends and len(given) else (None, None)
    )
    return {
        "n": len(given),
        "Missing": Percent(float(values.isna().mean())),
        "Mean": given.mean(),
        "SD": given.std(),
        "Floor": Percent(floor),
        "Ceiling": Percent(ceiling),
    }


def _scores(run: Run, scales: list[Scale]) -> Blocks:
    scores = run.sample.first_scores
    rows: list[Row] = []
    for scale in scales:
        values = scores[scale.id]
        ends = None if scale.method == "theta" else scale.range
        rows.append(
            {"Scale": scale.id, "Title": scale.title, "Range": ends and f"{ends[0]:g} to {ends[1]:g}"}
            | _spread(values, ends)
            | {"Median": values.dropna().median()}
        )
        _record(run, scale, values.dropna())
    yield Table(
        "scores",
        "Scores on each scale.",
        rows,
        "Floor and ceiling are the shares of people with the lowest and the highest possible score.",
    )
    for end in ("Floor", "Ceiling"):
        shares = {row["Scale"]: cell.value for row in rows if isinstance(cell := row[end], Percent)}
        piled = [f"{id} ({share:.1%})" for id, share in shares.items() if share and share > _PILED_UP]
        if piled and len(scores) >= COEFFICIENT.floor:
            yield Statement(
                f"{end} effect: over {_PILED_UP:.0%} of people are at that end of {', '.join(piled)}."
            )
    if shown := [scale for scale in scales if scores[scale.id].count() >= COEFFICIENT.floor]:
        yield from _histograms(scores, shown)


def _record(run: Run, scale: Scale, values: "pd.Series[float]") -> None:
    run.record([scale], "n", len(values))
    if len(values) >= COEFFICIENT.floor:
        run.record([scale], "mean", values.mean())
        run.record([scale], "sd", values.std())


def _histograms(scores: pd.DataFrame, scales: list[Scale]) -> Blocks:
    panels = new_panels([scale.id for scale in scales], "Score", "People", shared=False)
    for scale, panel in zip(scales, panels, strict=True):
        values = scores[scale.id].dropna()
        heights, edges = np.histogram(values, _bins(values))
        panel.stairs(heights, edges, fill=True)
        if scale.method != "theta":
            panel.set_xlim(min(scale.range[0], edges[0]), max(scale.range[1], edges[-1]))
    yield plot(
        panels[0], "Distribution of scores.", "A histogram for each scale; the table of scores sums them up."
    )


def _bins(values: "pd.Series[float]") -> list[float]:
    """Each bar spans the same number of possible scores; otherwise the bars would show false peaks."""
    distinct = np.unique(values.round(8))
    step = np.diff(distinct).min() if len(distinct) > 1 else 1.0
    width = step * np.ceil((np.ptp(distinct) / step + 1) / _MOST_BARS)
    return [float(edge) for edge in np.arange(distinct[0] - step / 2, distinct[-1] + width, width)]


def _categories(answers: pd.DataFrame, items: list[Item]) -> Blocks:
    if not items:
        return
    codes = sorted({code for item in items for code in item.codes})
    counts = {item.id: {code: int(answers[item.id].eq(code).sum()) for code in item.codes} for item in items}
    rows: list[Row] = [
        {"Item": id} | {f"Code {code}".replace("-", "minus "): own.get(code) for code in codes}
        for id, own in counts.items()
    ]
    yield Table("categories", "People who gave each answer.", rows, _labels(items))
    if constant := [id for id, own in counts.items() if sum(map(bool, own.values())) < 2]:
        yield Statement(
            f"The answers to {', '.join(constant)} do not vary, so analyses that need them are not computed."
        )
    if unused := unused_categories(answers, [item for item in items if item.id not in constant]):
        yield Statement(unused)


def _labels(items: list[Item]) -> str:
    """What the codes mean, if they mean the same for every item."""
    keys = {
        "; ".join(f"{each.code} = {each.label}" for each in item.options if each.label != str(each.code))
        for item in items
    }
    return f"{keys.pop()}." if len(keys) == 1 and "" not in keys else ""


def unused_categories(answers: pd.DataFrame, items: list[Item]) -> str:
    """A sentence that names the codes nobody chose, or nothing if there are none."""
    gaps = [
        f"{' or '.join(map(str, codes))} on {item.id}"
        for item in items
        if (codes := [code for code in item.codes if not answers[item.id].eq(code).any()])
    ]
    return f"Unused category: nobody answered {'; '.join(gaps)}." if gaps else ""
