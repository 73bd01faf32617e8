"""The partial credit Rasch model of each scale, and the tests of its assumptions."""

import numpy as np
import pandas as pd

from research.reports import Heading, Note, Number, PValue, Table, guarded
from research.reports.cells import shown
from research.validation.adequacy import RASCH_MODEL
from research.validation.item_sets import ItemSet
from research.validation.run import Attempts, Blocks, Row, Run
from research.validation.sections.distributions import unused_categories
from research.validation.sections.graded import categories
from scoring.psychometrics.inputs import item_matrix
from scoring.psychometrics.problems import UnusedCategory
from scoring.psychometrics.rasch import PartialCredit, partial_credit
from scoring.psychometrics.rasch_tests import (
    andersen_test,
    benjamini_hochberg,
    differential_functioning,
    local_dependence,
)

_LEVEL = 0.05


def blocks(run: Run) -> Blocks:
    yield Note(
        "The partial credit model by conditional maximum likelihood, one scale at a time. It asks whether "
        "the plain sum holds all that the items say; a small p speaks against that. Adjusted p is by "
        "Benjamini and Hochberg, over the tests of one table. In a large sample even slight misfit has a "
        "small p, so weigh the mean squares and gammas too."
    )
    if not run.sample.dif:
        yield Note("Differential item functioning (DIF) is not assessed: name a column of groups with --dif.")
    for factor in run.sample.factors:
        yield Heading(factor.title)
        yield from guarded(f"Model of {factor.id}", _model(run, factor))


def _model(run: Run, factor: ItemSet) -> Blocks:
    instrument = run.sample.instrument
    answers = categories(instrument, factor, run.sample.first).dropna()
    RASCH_MODEL.require(len(answers))
    item_matrix(answers)
    # The fit would take an item whose top category is unused for one with fewer categories.
    if unused := unused_categories(
        run.sample.first.loc[answers.index], [instrument.item(id) for id in factor.items]
    ):
        raise UnusedCategory(f"{unused} The model needs every category.")
    try:
        model = partial_credit(answers, lowest=0)
    except UnusedCategory as problem:
        raise UnusedCategory(f"{problem} Categories count from 0 here, after any reversal.") from problem
    groups = {name: labels.loc[answers.index] for name, labels in run.sample.dif.items()}
    yield from RASCH_MODEL.caution(f"Model of {factor.id}", model.n)
    yield from _andersen(factor, model, groups)
    yield _thresholds(factor, model)
    yield _item_fit(factor, model)
    for name, labels in groups.items():
        yield from guarded(f"DIF in {factor.id} by {name}", _dif(factor, model, name, labels))
    if len(model.items) > 2:
        yield from guarded(f"Local dependence in {factor.id}", _dependence(run, factor, model))
    else:
        yield Note("With two items, neither local dependence nor a split by total score can be tested.")


def _andersen(factor: ItemSet, model: PartialCredit, groups: "dict[str, pd.Series[str]]") -> Blocks:
    fits = Attempts()
    splits = {"total score, at the median": None, **groups} if len(model.items) > 2 else groups
    results = {
        name: result
        for name, labels in splits.items()
        if (result := fits.attempt(f"Andersen's test of {factor.id} by {name}", andersen_test, model, labels))
    }
    yield from fits.statements()
    adjusted = benjamini_hochberg([result.test.p for result in results.values()])
    rows: list[Row] = [
        {
            "Split by": name,
            "Chi-square": Number(result.test.chi2, 1),
            "df": result.test.df,
            "p": PValue(result.test.p),
            "Adjusted p": PValue(p),
        }
        for (name, result), p in zip(results.items(), adjusted, strict=True)
    ]
    note = "Are the thresholds the same in each part of the sample?"
    if sparse := [name for name, result in results.items() if result.empty_categories]:
        note += (
            f" In the split by {' and by '.join(sparse)}, one part never used some categories, so p is "
            "approximate and tends to be too large."
        )
    if rows:
        yield Table(
            f"rasch_{factor.id}_andersen", f"Andersen's likelihood-ratio test of {factor.id}.", rows, note
        )


def _thresholds(factor: ItemSet, model: PartialCredit) -> Table:
    rows: list[Row] = []
    for item in model.items:
        row: Row = {"Item": item.name, "Location": item.thresholds.mean()}
        row["Ordered"] = bool((np.diff(item.thresholds) > 0).all())
        for step, (threshold, se) in enumerate(zip(item.thresholds, item.threshold_se, strict=True), start=1):
            row |= {f"t{step}": threshold, f"SE t{step}": se}
        rows.append(row)
    return Table(
        f"rasch_{factor.id}_thresholds",
        f"Thresholds of {factor.id}, in logits (n = {model.n:,}).",
        rows,
        f"Adjacent-category thresholds, centred on 0, from the {model.n_not_extreme:,} people whose total is "
        f"neither the lowest nor the highest. Conditional log-likelihood {shown(model.loglik, 1)}.",
    )


def _item_fit(factor: ItemSet, model: PartialCredit) -> Table:
    adjusted = benjamini_hochberg([item.rest_score.p for item in model.items])
    rows: list[Row] = [
        {
            "Item": item.name,
            "Infit": item.infit,
            "Outfit": item.outfit,
            "Observed gamma": item.rest_score.gamma,
            "Expected gamma": item.expected_gamma,
            "p": PValue(item.rest_score.p),
            "Adjusted p": PValue(p),
        }
        for item, p in zip(model.items, adjusted, strict=True)
    ]
    return Table(
        f"rasch_{factor.id}_item_fit",
        f"Item fit of {factor.id}.",
        rows,
        "Mean squares are conditional on the total; 1 is perfect fit. Gamma is the item's association with "
        "the rest score, and p tests the observed against the expected.",
    )


def _dif(factor: ItemSet, model: PartialCredit, name: str, labels: "pd.Series[str]") -> Blocks:
    sizes = labels.value_counts(sort=False).loc[lambda counts: counts > 0]
    rows: list[Row] = [
        {
            "Item": each.item,
            "Partial gamma": each.partial_gamma.gamma,
            "SE": each.partial_gamma.se,
            "Gamma adjusted p": PValue(each.gamma_p_bh),
            "Chi-square": Number(each.likelihood_ratio.chi2, 1),
            "df": each.likelihood_ratio.df,
            "Chi-square adjusted p": PValue(each.likelihood_ratio_p_bh),
        }
        for each in differential_functioning(model, labels, order=list(sizes.index))
    ]
    groups = ", ".join(f"{label} (n = {size:,})" for label, size in sizes.items())
    yield Table(
        f"rasch_{factor.id}_dif_{name}",
        f"DIF in {factor.id} by {name}.",
        rows,
        f"Groups, in order: {groups}. A positive gamma means that at the same total, later groups answer "
        "higher. The chi-square is a conditional likelihood-ratio test, which needs no order.",
    )


def _dependence(run: Run, factor: ItemSet, model: PartialCredit) -> Blocks:
    pairs = local_dependence(model, progress=run.progress(f"Local dependence in {factor.id}"))
    rows: list[Row] = [
        {
            "Items": f"{pair.first} and {pair.second}",
            "Partial gamma": (pair.partial_gammas[0].gamma + pair.partial_gammas[1].gamma) / 2,
            "Chi-square": Number(pair.likelihood_ratio.chi2, 1),
            "df": pair.likelihood_ratio.df,
            "Adjusted p": PValue(pair.likelihood_ratio_p_bh),
        }
        for pair in sorted(pairs, key=lambda pair: pair.likelihood_ratio.p)
        if pair.likelihood_ratio_p_bh < _LEVEL
    ]
    if not rows:
        yield Note(
            f"Local dependence: none of the {len(pairs)} pairs of items has an adjusted p under {_LEVEL}."
        )
        return
    yield Table(
        f"rasch_{factor.id}_local_dependence",
        f"Local dependence in {factor.id}: the {len(rows)} of {len(pairs)} pairs with an adjusted p under "
        f"{_LEVEL}.",
        rows,
        "Conditional likelihood-ratio tests, adjusted over all pairs. Gamma is the mean of the two partial "
        "gammas given a rest score; a positive one means that the two items share more than the trait. "
        "Items that fit poorly can also show here without depending on each other.",
    )
