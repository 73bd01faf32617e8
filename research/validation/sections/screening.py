"""How well each score finds the cases of a criterion: ROC curves and cut-offs."""

import pandas as pd
from scipy import stats

from research.reports import Interval, Note, Statement, Table, new_axes, plot
from research.reports.plots import COLOURS
from research.validation.adequacy import EACH_GROUP
from research.validation.item_sets import numeric_scales
from research.validation.run import Attempts, Blocks, Row, Run, interval, without_empty_columns
from scoring.instrument import Scale
from scoring.psychometrics.roc import Cutoff, Roc, roc
from scoring.scores import TOLERANCE

_ACCURACY = {"Sensitivity": "sensitivity", "Specificity": "specificity", "PPV": "ppv", "NPV": "npv"}


def blocks(run: Run) -> Blocks:
    criterion, fits = run.sample.criterion, Attempts()
    if criterion is None:
        yield Note("Not assessed: name the column that says who is a case with --criterion.")
        return
    curves = [
        (scale, curve)
        for scale in numeric_scales(run.sample.instrument)
        if (curve := fits.attempt(f"ROC of {scale.id}", _curve, run, scale, criterion))
    ]
    yield from fits.statements()
    if not curves:
        return
    fewest = min(min(curve.n_positive, curve.n - curve.n_positive) for _, curve in curves)
    yield from EACH_GROUP.caution("ROC", fewest, "people in the smaller of cases and non-cases")
    yield Table(
        "roc",
        f"Area under the ROC curve, against {criterion.name}.",
        without_empty_columns([_area_row(run, *each) for each in curves]),
        "Intervals are DeLong's. Cases are expected to score high, or low where higher is better.",
        digits=3,
    )
    if backwards := [scale.id for scale, curve in curves if curve.auc <= 0.5]:
        yield Statement(
            f"Cut-offs of {', '.join(backwards)}: not computed. Cases score no worse than others; check "
            "which value of the criterion marks a case."
        )
    if rows := [row for scale, curve in curves if curve.auc > 0.5 for row in _cutoff_rows(run, scale, curve)]:
        yield Table(
            "cutoffs",
            "Accuracy at each cut-off.",
            rows,
            "Youden's cut-off has the greatest sensitivity plus specificity. It was chosen in this sample, "
            "so it will do less well in the next. Intervals are Wilson's. Predictive values hold only at "
            "this sample's prevalence. A positive screen is not a diagnosis.",
            digits=3,
        )
    yield from _plots(curves)


def _sign(scale: Scale) -> int:
    return -1 if scale.higher_is == "better" else 1


def _curve(run: Run, scale: Scale, criterion: "pd.Series[float]") -> Roc:
    scores = run.sample.first_scores[scale.id]
    for status, who in ((1, "cases"), (0, "non-cases")):
        EACH_GROUP.require(scores[criterion.eq(status)].count(), f"{who} with a score")
    return roc(_sign(scale) * scores, criterion)


def _area_row(run: Run, scale: Scale, curve: Roc) -> Row:
    # Where cases and others do not overlap at all, DeLong's error is 0, which is no interval.
    bounds = curve.auc_ci95 if curve.auc_se else None
    run.record([scale], "auc", curve.auc, bounds)
    run.record([scale], "prevalence", curve.n_positive / curve.n)
    return {
        "Scale": scale.id,
        "n": curve.n,
        "Cases": curve.n_positive,
        "Prevalence": curve.n_positive / curve.n,
        "AUC": curve.auc,
        "AUC 95% CI": interval(bounds),
        "Published AUC": run.published([scale], "auc"),
    }


def _cutoff_rows(run: Run, scale: Scale, curve: Roc) -> list[Row]:
    sign = _sign(scale)
    run.record([scale], "cutoff", sign * curve.best.score)
    cutoffs = {"Youden": (sign * curve.best.score, curve.best)}
    if scale.cutoff is not None:
        nobody = Cutoff(scale.cutoff, 0.0, 0.0, 1.0, None, 1 - curve.n_positive / curve.n)
        reached = (each for each in curve.curve if each.score >= sign * scale.cutoff - TOLERANCE)
        cutoffs["Instrument"] = scale.cutoff, next(reached, nobody)
    # Published accuracy belongs to the instrument's own cut-off, if it has one.
    for statistic in _ACCURACY.values():
        if (value := getattr(list(cutoffs.values())[-1][1], statistic)) is not None:
            run.record([scale], statistic, value)
    return [
        {
            "Scale": scale.id,
            "Cut-off by": kind,
            "Positive if": f"{'≥' if sign > 0 else '≤'} {score:.4g}",
            "Sensitivity": cutoff.sensitivity,
            "Sensitivity 95% CI": _wilson(cutoff.sensitivity, curve.n_positive),
            "Specificity": cutoff.specificity,
            "Specificity 95% CI": _wilson(cutoff.specificity, curve.n - curve.n_positive),
            "PPV": cutoff.ppv,
            "NPV": cutoff.npv,
        }
        for kind, (score, cutoff) in cutoffs.items()
    ]


def _wilson(share: float, n: int) -> Interval:
    return Interval(*stats.binomtest(round(share * n), n).proportion_ci(method="wilson"))


def _plots(curves: list[tuple[Scale, Roc]]) -> Blocks:
    for start in range(0, len(curves), len(COLOURS)):
        axes = new_axes("1 − specificity", "Sensitivity", width=4.6, height=4.4)
        for scale, curve in curves[start : start + len(COLOURS)]:
            axes.plot(
                [*(1 - each.specificity for each in curve.curve), 0],
                [*(each.sensitivity for each in curve.curve), 0],
                label=f"{scale.id} (AUC {curve.auc:.2f})",
            )
        axes.plot([0, 1], [0, 1], color="#999999", linestyle="-", linewidth=0.7)
        yield plot(
            axes, "ROC curves. The diagonal is chance.", "Sensitivity against false positives, by scale."
        )
