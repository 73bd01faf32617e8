"""Retest reliability, and reliability within and between people for a diary."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from research.reports import Heading, Note, Number, Statement, Table
from research.validation.adequacy import COEFFICIENT
from research.validation.item_sets import ItemSet, numeric_scales
from research.validation.run import Attempts, Blocks, Row, Run, interval, without_empty_columns
from research.validation.sample import Sample
from scoring.instrument import Scale
from scoring.psychometrics.generalizability import diary_reliability
from scoring.psychometrics.problems import NotComputable
from scoring.psychometrics.retest import retest
from scoring.psychometrics.two_level import (
    HeywoodBetweenPeople,
    TwoLevelAlpha,
    TwoLevelOmega,
    two_level_alpha,
    two_level_omega,
)

# The fit's cost grows with the cube of the occasions.
_MOST_OCCASIONS = 10
_TwoLevelFit = Callable[..., TwoLevelAlpha | TwoLevelOmega]


def blocks(run: Run) -> Blocks:
    if not run.sample.repeated:
        yield Note(
            "Not assessed: nobody has more than one response. For a file with repeated rows, name the "
            "column of people with --participant."
        )
        return
    yield Heading("Test and retest")
    yield from _retest(run)
    if run.sample.factors:
        yield Heading("Within and between people")
        yield from _two_levels(run)
        yield from _generalizability(run)


def _pairs(sample: Sample, values: "pd.Series[float]") -> pd.DataFrame:
    """Each person's first two consecutive scores; with an anchor, the first two rated as unchanged."""
    rows = pd.DataFrame({"score": values, "day": np.nan if sample.days is None else sample.days})
    earlier = rows.groupby(sample.people).shift()
    pairs = pd.DataFrame({"first": earlier["score"], "second": values, "days": rows["day"] - earlier["day"]})
    if sample.anchor is not None:
        pairs = pairs[sample.anchor.eq(0)]
    pairs = pairs.dropna(subset=["first", "second"])
    return pairs[~sample.people.loc[pairs.index].duplicated()]


def _retest(run: Run) -> Blocks:
    sample, fits = run.sample, Attempts()
    scales = numeric_scales(sample.instrument)
    rows = [
        row for scale in scales if (row := fits.attempt(f"Retest of {scale.id}", _retest_row, run, scale))
    ]
    yield from fits.statements()
    if not rows:
        return
    if sample.anchor is None:
        chosen = "One pair per person: her first two consecutive scores."
        yield Statement(
            "No rating of change says who was stable between the two responses. Real change lowers these "
            "coefficients, so they may understate reliability."
        )
    else:
        rating = sample.title(str(sample.anchor.name))
        chosen = f'One pair per person: the first with 0 (no change) on "{rating}" at the later response.'
    yield from COEFFICIENT.caution("Retest", min(int(str(row["n"])) for row in rows))
    yield Table(
        "retest",
        "Agreement between two responses of the same people.",
        without_empty_columns(rows),
        f"{chosen} The ICC is two-way, for absolute agreement of single scores: ICC(2,1). Change is second "
        "minus first, with Bland and Altman's 95% limits. The retest SEM is the SD of the changes over √2. "
        "Use it, rather than the SEM from alpha, to judge one person's change: it includes the variation "
        "from one occasion to the next. It is too large if people really changed between the two.",
    )


def _retest_row(run: Run, scale: Scale) -> Row:
    pairs = _pairs(run.sample, run.sample.scores[scale.id])
    stable = "" if run.sample.anchor is None else " and no change between them"
    COEFFICIENT.require(len(pairs), f"people with two scores{stable}")
    result = retest(pairs["first"], pairs["second"])
    icc, r = result.icc.icc2, result.correlation
    run.record([scale], "icc", icc.icc, icc.ci95)
    run.record([scale], "retest_sem", result.sem_difference)
    run.record([scale], "retest_r", r.pearson, r.pearson_ci95)
    return {
        "Scale": scale.id,
        "n": result.n,
        "Median days apart": None if run.sample.days is None else Number(pairs["days"].median(), 0),
        "ICC": icc.icc,
        "ICC 95% CI": interval(icc.ci95),
        "Published ICC": run.published([scale], "icc"),
        "r": r.pearson,
        "Published r": run.published([scale], "retest_r"),
        "Mean change": result.mean_difference,
        "Limits of agreement": interval(result.limits_of_agreement),
        "Retest SEM": result.sem_difference,
    }


def _two_levels(run: Run) -> Blocks:
    sample, fits = run.sample, Attempts()
    rows: list[Row] = []
    for factor in sample.factors:
        answers = factor.keyed(sample.instrument, sample.answers).dropna()
        people = sample.people.loc[answers.index]
        row: Row = {"Scale": factor.id, "People": people.nunique(), "Responses": len(people)}
        row |= _at_each_level(fits, "Alpha", factor, two_level_alpha, answers, people)
        if len(factor.items) > 2:
            row |= _at_each_level(fits, "Omega", factor, two_level_omega, answers, people)
        rows += [row] if row.keys() & {"Alpha within", "Omega within"} else []
    yield from fits.statements()
    if rows:
        yield Table(
            "two_level_reliability",
            "Alpha and omega at each level.",
            without_empty_columns(rows),
            "Every complete response, nested within people, by two-level maximum likelihood (Geldhof, "
            "Preacher and Zyphur 2014). Within: how well the items track one person's ups and downs. "
            "Between: how well they tell people's usual levels apart.",
            digits=3,
        )


def _at_each_level(
    fits: Attempts,
    name: str,
    factor: ItemSet,
    fit: _TwoLevelFit,
    answers: pd.DataFrame,
    people: "pd.Series[str]",
) -> Row:
    try:
        _require_repeats(people)
        result = fit(answers, people)
    except HeywoodBetweenPeople as problem:
        fits.failed(f"{name} of {factor.id} between people", problem)
        return {f"{name} within": problem.within, f"{name} between": None}
    except NotComputable as problem:
        fits.failed(f"{name} of {factor.id} within and between people", problem)
        return {}
    return {f"{name} within": result.within, f"{name} between": result.between}


def _require_repeats(people: "pd.Series[str]") -> None:
    COEFFICIENT.require(people[people.duplicated()].nunique(), "people with two or more responses")


def _generalizability(run: Run) -> Blocks:
    people, fits = run.sample.people, Attempts()
    counts = people.value_counts()
    occasions = min(int(counts[counts > 1].median()), _MOST_OCCASIONS)
    rows = [
        row
        for factor in run.sample.factors
        if (
            row := fits.attempt(
                f"Variance components of {factor.id}", _components_row, run, factor, occasions
            )
        )
    ]
    yield from fits.statements()
    if rows:
        yield Table(
            "diary_reliability",
            f"Generalizability over each person's first {occasions} responses.",
            rows,
            "Variance components of person, occasion and item by REML (Cranford and others 2006); an "
            "occasion is a person's first response, second, and so on. Between people: R1R for one occasion, "
            f"RkR for the mean of {occasions} random ones, RkF for the mean of these {occasions}. Within "
            "people: Rc, the reliability of change.",
            digits=3,
        )


def _components_row(run: Run, factor: ItemSet, occasions: int) -> Row:
    sample = run.sample
    _require_repeats(sample.people)
    occasion = sample.people.groupby(sample.people).cumcount()
    kept = occasion < occasions
    result = diary_reliability(
        factor.keyed(sample.instrument, sample.answers[kept]),
        sample.people[kept],
        occasion[kept],
        progress=run.progress(f"Variance components of {factor.id}"),
    )
    return {
        "Scale": factor.id,
        "People": result.n_people,
        "R1R": result.r1r,
        "RkR": result.rkr,
        "RkF": result.rkf,
        "Rc": result.rc,
        "Person variance": result.components.person,
        "Person by occasion variance": result.components.person_time,
        "Error variance": result.components.error,
    }
