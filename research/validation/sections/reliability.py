"""Alpha, omega and each item's part in its scale."""

import math

import pandas as pd

from research.reports import Number, Statement, Table
from research.validation.adequacy import COEFFICIENT, factor_model
from research.validation.item_sets import ItemSet
from research.validation.run import Attempts, Blocks, Row, Run, interval, without_empty_columns
from scoring.psychometrics.alpha import Alpha, cronbach_alpha
from scoring.psychometrics.inputs import listed
from scoring.psychometrics.omega import mcdonald_omega

_LEAST_ALPHA = 0.7
_COPIES = 1 - 1e-9


def blocks(run: Run) -> Blocks:
    fits = Attempts()
    scales: list[Row] = []
    items: list[Row] = []
    cautions: list[Statement] = []
    for item_set in run.sample.sets:
        answers = run.sample.keyed(item_set).dropna()
        if alpha := fits.attempt(f"Alpha and omega of {item_set.id}", _alpha, answers):
            omega = (
                fits.attempt(f"Omega of {item_set.id}", _omega, answers) if len(item_set.items) > 2 else None
            )
            scales.append(_scale_row(run, item_set, alpha, omega))
            items += _item_rows(item_set, alpha)
            cautions += _cautions(item_set, alpha, answers)
    yield from fits.statements()
    yield from cautions
    if scales:
        yield Table(
            "reliability", "Internal consistency.", without_empty_columns(scales), _note(run), digits=3
        )
        yield Table(
            "item_rest",
            "Each item within its scale.",
            without_empty_columns(items),
            "Item-rest r is Pearson's correlation of the item with the sum of the scale's other items.",
            digits=3,
        )


def _alpha(answers: pd.DataFrame) -> Alpha:
    COEFFICIENT.require(len(answers))
    return cronbach_alpha(answers)


def _omega(answers: pd.DataFrame) -> float:
    factor_model(answers.shape[1]).require(len(answers))
    return mcdonald_omega(answers).omega


def _scale_row(run: Run, item_set: ItemSet, alpha: Alpha, omega: float | None) -> Row:
    sample, scales = run.sample, item_set.scales
    answers = sample.keyed(item_set).dropna()
    sem = None
    if alpha.alpha > 0:
        sem = sample.first_scores.loc[answers.index, item_set.id].std() * math.sqrt(max(0, 1 - alpha.alpha))
        run.record(scales[:1], "sem", sem)
    if omega is not None:
        run.record(scales, "omega", omega)
    run.record(scales, "alpha", alpha.alpha, alpha.ci95)
    run.record(scales, "item_sum_mean", answers.sum(axis=1).mean())
    run.record(scales, "item_sum_sd", answers.sum(axis=1).std())
    return {
        "Scale": item_set.id,
        "Items": len(alpha.items),
        "n": alpha.n,
        "Alpha": alpha.alpha,
        "Alpha 95% CI": interval(alpha.ci95),
        "Published alpha": run.published(scales, "alpha"),
        "Omega": omega,
        "Mean inter-item r": alpha.mean_inter_item_r,
        "SEM from alpha": None if sem is None else Number(sem, 2),
    }


def _item_rows(item_set: ItemSet, alpha: Alpha) -> list[Row]:
    return [
        {
            "Item": id,
            "Scale": item_set.id,
            "Reversed": True if id in item_set.reverse else None,
            "Item-rest r": alpha.item_rest[place],
            "Alpha if deleted": None if alpha.if_deleted is None else alpha.if_deleted[place],
        }
        for place, id in enumerate(alpha.items)
    ]


def _cautions(item_set: ItemSet, alpha: Alpha, answers: pd.DataFrame) -> list[Statement]:
    cautions = list(COEFFICIENT.caution(f"Alpha of {item_set.id}", alpha.n))
    if round(alpha.alpha, 3) < _LEAST_ALPHA:
        cautions.append(Statement(f"Alpha of {item_set.id} is under the customary {_LEAST_ALPHA:.2f}."))
    if against := listed(alpha.items, alpha.item_rest < 0):
        cautions.append(
            Statement(
                f"In {item_set.id}, the item-rest correlation of {against} is negative. Check the coding "
                "before quoting alpha or omega: the source must hold answers as given, not yet reversed."
            )
        )
    if copies := listed(alpha.items, answers.corr().abs().gt(_COPIES).sum().gt(1)):
        cautions.append(
            Statement(
                f"In {item_set.id}, {copies} copy one another exactly, which distorts alpha. Check the "
                "columns."
            )
        )
    return cautions


def _note(run: Run) -> str:
    note = (
        "Reversed items are turned round first. The interval is Feldt's. Omega is from one factor fitted by "
        "maximum likelihood, and needs three items. The SEM from alpha is the score's SD times "
        "√(1 − alpha): the error of one score on one occasion. To judge change, prefer a retest SEM from "
        "people who were stable."
    )
    if totals := [each.id for each in run.sample.sets if _spans_factors(each, run.sample.factors)]:
        note += (
            f" The row of {', '.join(totals)} pools the items of several subscales, so its coefficients do "
            "not show that they measure one thing."
        )
    return note


def _spans_factors(item_set: ItemSet, factors: list[ItemSet]) -> bool:
    return any(set(factor.items) < set(item_set.items) for factor in factors)
