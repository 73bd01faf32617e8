"""Correlations with other measures, and differences between known groups."""

import pandas as pd

from research.reports import Heading, Note, PValue, Statement, Table
from research.validation.adequacy import COEFFICIENT, EACH_GROUP
from research.validation.item_sets import numeric_scales
from research.validation.run import Attempts, Blocks, Row, Run, interval, without_empty_columns
from scoring.psychometrics.correlation import Correlation, correlate
from scoring.psychometrics.groups import GroupComparison, compare_groups
from scoring.psychometrics.problems import require_people
from scoring.psychometrics.rasch_tests import benjamini_hochberg


def blocks(run: Run) -> Blocks:
    yield Heading("Correlations with other measures")
    if run.sample.measures:
        yield from _correlations(run)
    else:
        yield Note("Not assessed: name the columns of other measures with --correlate.")
    if not run.sample.groups:
        yield Heading("Known groups")
        yield Note("Not assessed: name a column of groups that should differ with --groups.")
    for name, labels in run.sample.groups.items():
        yield Heading(f"Known groups: {name}")
        yield from _known_groups(run, name, labels)


def _correlations(run: Run) -> Blocks:
    sample, fits = run.sample, Attempts()
    results = {
        (scale.id, name): result
        for scale in numeric_scales(sample.instrument)
        for name, measure in sample.measures.items()
        if (
            result := fits.attempt(
                f"{scale.id} with {sample.title(name)}", _correlate, sample.first_scores[scale.id], measure
            )
        )
    }
    yield from fits.statements()
    if not results:
        return
    yield from COEFFICIENT.caution("Correlations", min(result.n for result in results.values()))
    adjusted = benjamini_hochberg([result.pearson_p for result in results.values()])
    rows: list[Row] = [
        {
            "Scale": scale,
            "Measure": name,
            "Its title": sample.titles.get(name),
            "n": result.n,
            "Pearson r": result.pearson,
            "r 95% CI": interval(result.pearson_ci95),
            "p": PValue(result.pearson_p),
            "Adjusted p": PValue(p),
            "Spearman rho": result.spearman,
        }
        for ((scale, name), result), p in zip(results.items(), adjusted, strict=True)
    ]
    note = "Intervals are by Fisher's z. p is Pearson's, adjusted over this table by Benjamini and Hochberg."
    yield Table(
        "correlations", "Correlations of each scale with other measures.", without_empty_columns(rows), note
    )


def _correlate(scores: "pd.Series[float]", measure: "pd.Series[float]") -> Correlation:
    COEFFICIENT.require(int((scores + measure).count()), "people with both measures")
    return correlate(scores, measure)


def _known_groups(run: Run, name: str, labels: "pd.Series[str]") -> Blocks:
    fits = Attempts()
    results = {
        scale.id: result
        for scale in numeric_scales(run.sample.instrument)
        if (
            result := fits.attempt(
                f"{scale.id} by {name}", _compare, run.sample.first_scores[scale.id], labels
            )
        )
    }
    yield from fits.statements()
    if not results:
        return
    compared = set.intersection(*({group.label for group in result.groups} for result in results.values()))
    if small := [label for label in labels.cat.categories if label not in compared]:
        yield Statement(f"Left out wherever fewer than {EACH_GROUP.floor} have a score: {', '.join(small)}.")
    smallest = min(group.n for result in results.values() for group in result.groups)
    yield from EACH_GROUP.caution(f"Groups by {name}", smallest, "people in the smallest group")
    yield from _group_tables(name, results)


def _compare(scores: "pd.Series[float]", labels: "pd.Series[str]") -> GroupComparison:
    sizes = labels[scores.notna()].value_counts(sort=False)
    large = list(sizes.index[sizes >= EACH_GROUP.floor])
    require_people(len(large), 2, f"groups of {EACH_GROUP.floor} or more people")
    return compare_groups(scores, labels, order=large)


def _group_tables(name: str, results: dict[str, GroupComparison]) -> Blocks:
    means: list[Row] = [
        {"Scale": scale, "Group": str(group.label), "n": group.n, "Mean": group.mean, "SD": group.sd}
        for scale, result in results.items()
        for group in result.groups
    ]
    yield Table(f"groups_{name}", f"Scores by {name}.", means)
    tests: list[Row] = [
        {"Scale": scale, "F": r.f, "df1": r.df1, "df2": r.df2, "p": PValue(r.p), "Eta squared": r.eta_squared}
        for scale, r in results.items()
    ]
    yield Table(f"groups_{name}_anova", f"One-way ANOVA by {name}.", tests, "Equal variances are assumed.")
    contrasts: list[Row] = [
        {
            "Scale": scale,
            "Comparison": f"{pair.second} minus {pair.first}",
            "Difference": pair.difference,
            "Difference 95% CI": interval(pair.ci95),
            "Adjusted p": PValue(pair.p_adjusted),
        }
        for scale, result in results.items()
        for pair in result.contrasts
    ]
    note = "Intervals and p allow for all the comparisons within a scale."
    yield Table(f"groups_{name}_tukey", f"Tukey-Kramer comparisons by {name}.", contrasts, note)
