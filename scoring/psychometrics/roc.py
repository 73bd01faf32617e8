"""How well a score separates cases from non-cases, and the cut-off that does it best."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from scoring.errors import InputError
from scoring.psychometrics.inputs import Bounds, Floats, complete_columns, require_variation
from scoring.psychometrics.problems import require_people


@dataclass(frozen=True)
class Cutoff:
    """Scores of `score` or more are called positive. A predictive value is None if nobody is so called."""

    score: float
    youden_j: float
    sensitivity: float
    specificity: float
    ppv: float | None
    npv: float | None


@dataclass(frozen=True)
class Roc:
    """`curve` has a cut-off for each observed score, rising. `best` is the lowest with the greatest J.

    `midpoint` lies halfway from `best` down to the next observed score, which is how pROC prints it.
    """

    n: int
    n_positive: int
    auc: float
    auc_se: float
    auc_ci95: Bounds
    best: Cutoff
    midpoint: float | None
    curve: tuple[Cutoff, ...]


def roc(scores: ArrayLike, positive: ArrayLike) -> Roc:
    """`positive` is true or 1 for a case. Higher scores point to a case. The standard error is DeLong's."""
    values, status = complete_columns(scores, positive)
    if not np.isin(status, (0, 1)).all():
        raise InputError("positive must be true or 1 for a case, and false or 0 for anyone else")
    values = np.round(values, 10)
    cases, others = np.sort(values[status == 1]), np.sort(values[status == 0])
    require_people(len(cases), 2, "cases")
    require_people(len(others), 2, "non-cases")
    require_variation(values, "the scores")
    of_cases, of_others = _placements(cases, others), _placements(others, cases)
    auc = float(of_cases.mean())
    se = math.sqrt(of_cases.var(ddof=1) / len(cases) + of_others.var(ddof=1) / len(others))
    margin = float(stats.norm.ppf(0.975)) * se
    curve = tuple(_cutoff(float(score), cases, others) for score in np.unique(values))
    best = int(np.argmax(np.round([cutoff.youden_j for cutoff in curve], 12)))
    return Roc(
        n=len(values),
        n_positive=len(cases),
        auc=auc,
        auc_se=se,
        auc_ci95=(max(0.0, auc - margin), min(1.0, auc + margin)),
        best=curve[best],
        midpoint=(curve[best].score + curve[best - 1].score) / 2 if best else None,
        curve=curve,
    )


def _placements(scores: Floats, among: Floats) -> Floats:
    """The share of the sorted `among` that each score exceeds, a tie counting half."""
    return (np.searchsorted(among, scores, "left") + np.searchsorted(among, scores, "right")) / (
        2 * len(among)
    )


def _cutoff(score: float, cases: Floats, others: Floats) -> Cutoff:
    missed, cleared = int(np.searchsorted(cases, score)), int(np.searchsorted(others, score))
    found, alarmed = len(cases) - missed, len(others) - cleared
    sensitivity, specificity = found / len(cases), cleared / len(others)
    return Cutoff(
        score=score,
        youden_j=sensitivity + specificity - 1,
        sensitivity=sensitivity,
        specificity=specificity,
        ppv=found / (found + alarmed) if found + alarmed else None,
        npv=cleared / (cleared + missed) if cleared + missed else None,
    )
