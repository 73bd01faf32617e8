"""Confirmatory factor analysis by maximum likelihood or unweighted least squares."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import InputError
from scoring.psychometrics import discrepancy
from scoring.psychometrics.factor_model import FactorModel
from scoring.psychometrics.fit_indices import Estimator, FitIndices, effective_n, fit_indices
from scoring.psychometrics.inputs import (
    Bounds,
    Floats,
    Items,
    Progress,
    correlation_matrix,
    item_matrix,
    listed,
    unwatched,
)
from scoring.psychometrics.newton import IMPOSSIBLE, Evaluation, Unfinished, minimise
from scoring.psychometrics.problems import HeywoodCase, NotComputable, NotIdentified

# Intervals from the resamples that happened to behave would be too narrow.
_LEAST_SHARE_OF_PROPER_RESAMPLES = 0.9


@dataclass(frozen=True)
class Parameter:
    """`left =~ right` is a loading and `left ~~ right` a variance or covariance. ULS has no `se`."""

    left: str
    operator: str
    right: str
    estimate: float
    standardized: float
    se: float | None
    standardized_ci95: Bounds | None


@dataclass(frozen=True)
class Confirmatory:
    """`resamples` counts the bootstrap samples that gave a proper solution."""

    n: int
    estimator: Estimator
    fit: FitIndices
    parameters: tuple[Parameter, ...]
    second_order_loadings_held_equal: bool
    resamples: int


def confirmatory(
    data: ArrayLike,
    factors: Mapping[str, Sequence[str]] | None = None,
    *,
    estimator: Estimator = "ml",
    error_covariances: Sequence[Sequence[str]] = (),
    second_order: bool = False,
    bootstrap: int = 0,
    seed: int = 0,
    progress: Progress = unwatched,
) -> Confirmatory:
    """Fit `factors`, each a list of column names, to complete rows. The default is one factor.

    `ml` divides by N as lavaan does; `ml_wishart` and `uls` by N - 1 as AMOS does. Over just two factors
    the second-order loadings are held equal. `bootstrap` resamples give percentile intervals, unless
    more than a tenth of them fail.
    """
    if estimator not in get_args(Estimator):
        raise InputError(f"estimator={estimator!r} is not known; use one of {', '.join(get_args(Estimator))}")
    items = item_matrix(data)
    model = FactorModel(items.names, factors or {"F": items.names}, error_covariances, second_order)
    correlation_matrix(items)
    size = effective_n(items.n, estimator)
    sample = _covariance(items.values, size)
    free, curvature = _solve(model, sample, estimator, model.start(sample), tolerance=1e-13)
    estimates = model.oriented(model.expansion @ free)
    errors = np.sqrt(model.expansion @ np.diag(np.linalg.inv(curvature)) * 2 / size)
    draws = _resample(model, items, estimator, free, bootstrap, seed, progress)
    enough = bootstrap > 0 and len(draws) >= _LEAST_SHARE_OF_PROPER_RESAMPLES * bootstrap
    bounds = np.quantile(draws, [0.025, 0.975], axis=0).T.tolist() if enough else None
    parameters = tuple(
        Parameter(
            *term,
            estimate=float(estimates[i]),
            standardized=float(standardized),
            se=None if estimator == "uls" else float(errors[i]),
            standardized_ci95=(bounds[i][0], bounds[i][1]) if bounds else None,
        )
        for i, (term, standardized) in enumerate(
            zip(model.terms(), model.standardized(estimates), strict=True)
        )
    )
    fit = fit_indices(sample, model.implied(estimates), items.n, model.n_parameters, estimator)
    return Confirmatory(items.n, estimator, fit, parameters, model.tied, len(draws))


def _covariance(values: Floats, divisor: int) -> Floats:
    centred = values - values.mean(axis=0)
    return np.asarray(centred.T @ centred / divisor)


def _solve(
    model: FactorModel,
    sample: Floats,
    estimator: Estimator,
    start: Floats,
    tolerance: float,
    iterations: int = 1000,
) -> tuple[Floats, Floats]:
    """The free parameters and the curvature of a proper, identified solution."""

    def evaluate(free: Floats) -> Evaluation:
        return _evaluate(model, sample, estimator, model.expansion @ free)

    if estimator == "uls":
        tolerance *= float(np.diag(sample).mean()) ** 2
    try:
        free, _, curvature = minimise(evaluate, start, tolerance=tolerance, iterations=iterations)
    except Unfinished as unfinished:
        _require_proper(model, model.expansion @ unfinished.parameters)
        raise
    _require_proper(model, model.expansion @ free)
    scale = np.sqrt(np.diag(curvature))
    if (
        scale.min() < 1e-5 * np.median(scale)
        or np.linalg.eigvalsh(curvature / np.outer(scale, scale))[0] < 1e-8
    ):
        raise NotIdentified(
            "The model is not identified in these data: different estimates fit equally well."
        )
    return free, curvature


def _evaluate(model: FactorModel, sample: Floats, estimator: Estimator, parameters: Floats) -> Evaluation:
    implied = model.implied(parameters)
    if estimator == "uls":
        value = discrepancy.least_squares(sample - implied)
    elif inverted := discrepancy.inverse_and_log_determinant(implied):
        inverse, log_determinant = inverted
        value = log_determinant + float((sample * inverse).sum())
    else:
        return IMPOSSIBLE

    def derivatives() -> tuple[Floats, Floats]:
        u, v = model.directions(parameters)
        if estimator == "uls":
            gradient, curvature = discrepancy.least_squares_derivatives(sample - implied, u, v)
        else:
            gradient, curvature = discrepancy.likelihood_derivatives(sample, inverse, u, v)
        if model.tied:
            return gradient @ model.expansion, model.expansion.T @ curvature @ model.expansion
        return gradient, curvature

    return value, derivatives


def _require_proper(model: FactorModel, parameters: Floats) -> None:
    _, phi, theta = model.matrices(parameters)
    if (negative := np.diag(theta) <= 0).any():
        raise HeywoodCase(f"Heywood case: the error variance of {listed(model.items, negative)} is negative.")
    if np.linalg.eigvalsh(theta)[0] <= 0:
        raise HeywoodCase("Heywood case: the error covariances imply a correlation beyond 1.")
    if np.linalg.eigvalsh(phi)[0] <= 0:
        raise HeywoodCase("Heywood case: the factors correlate beyond 1, so the data do not tell them apart.")
    # With its residual variance fixed at 1, a factor that has none shows as a loading without bound.
    if (absorbed := np.diag(phi) > 2000).any():
        raise HeywoodCase(
            f"Heywood case: the second-order factor explains all of {listed(model.factors, absorbed)}."
        )


def _resample(
    model: FactorModel,
    items: Items,
    estimator: Estimator,
    start: Floats,
    count: int,
    seed: int,
    progress: Progress,
) -> list[Floats]:
    """Standardized estimates from each bootstrap sample that has a proper solution."""
    generator = np.random.default_rng(seed)
    # Each factor keeps the direction that it has in the whole sample, however weak its first item.
    whole = model.expansion @ start
    signs = np.where(model.oriented(whole) * whole < 0, -1, 1)
    draws: list[Floats] = []
    for done in range(1, count + 1):
        rows = items.values[generator.integers(items.n, size=items.n)]
        sample = _covariance(rows, effective_n(items.n, estimator))
        with suppress(NotComputable):
            free, _ = _solve(model, sample, estimator, start, tolerance=1e-7, iterations=60)
            draws.append(model.standardized(signs * (model.expansion @ free)))
        progress(done, count)
    return draws
