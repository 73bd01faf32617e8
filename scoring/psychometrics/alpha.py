"""Cronbach's alpha and the item statistics that go with it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from scoring.errors import InputError
from scoring.psychometrics.inputs import Bounds, Floats, item_matrix
from scoring.psychometrics.problems import ConstantItem, require_people


@dataclass(frozen=True)
class Alpha:
    """`ci95` is Feldt's, which needs complete rows. `if_deleted` needs three items."""

    items: tuple[str, ...]
    n: int
    alpha: float
    ci95: Bounds | None
    standardized: float
    mean_inter_item_r: float
    item_rest: Floats
    if_deleted: Floats | None


def cronbach_alpha(data: ArrayLike, *, missing: Literal["listwise", "pairwise"] = "listwise") -> Alpha:
    if missing not in ("listwise", "pairwise"):
        raise InputError(f"missing={missing!r} is not known; use 'listwise' or 'pairwise'")
    items = item_matrix(data, keep="complete" if missing == "listwise" else "answered")
    n, k = items.n, items.k
    covariance = _pairwise_covariance(items.values)
    variances, with_total = np.diag(covariance), covariance.sum(axis=1)
    rest_variances = covariance.sum() - 2 * with_total + variances
    correlations = covariance / np.sqrt(np.outer(variances, variances))
    if min(covariance.sum(), rest_variances.min(), correlations.sum()) < 1e-12:
        raise ConstantItem("The items cancel out, so their sum does not vary. Check for a reversed item.")
    alpha = alpha_of(covariance)
    low, high = 1 - (1 - alpha) * stats.f.ppf([0.975, 0.025], n - 1, (n - 1) * (k - 1))
    return Alpha(
        items=items.names,
        n=n,
        alpha=alpha,
        ci95=None if np.isnan(items.values).any() else (float(low), float(high)),
        standardized=alpha_of(correlations),
        mean_inter_item_r=float((correlations.sum() - k) / (k * (k - 1))),
        item_rest=(with_total - variances) / np.sqrt(variances * rest_variances),
        if_deleted=(k - 1) / (k - 2) * (1 - (variances.sum() - variances) / rest_variances)
        if k > 2
        else None,
    )


def alpha_of(covariance: Floats) -> float:
    k = len(covariance)
    return float(k / (k - 1) * (1 - np.trace(covariance) / covariance.sum()))


def _pairwise_covariance(values: Floats) -> Floats:
    answered = (~np.isnan(values)).astype(float)
    centred = np.nan_to_num(values - np.nanmean(values, axis=0))
    pairs = answered.T @ answered
    require_people(int(pairs.min()), 3, "people who answered each pair of items")
    sums = centred.T @ answered
    return np.asarray((centred.T @ centred - sums * sums.T / pairs) / (pairs - 1))
