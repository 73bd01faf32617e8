"""The fit indices of a confirmatory factor model, by lavaan's definitions."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy import optimize, special

from scoring.psychometrics.discrepancy import least_squares
from scoring.psychometrics.inputs import Bounds, Floats

Estimator: TypeAlias = Literal["ml", "ml_wishart", "uls"]


@dataclass(frozen=True)
class FitIndices:
    """Indices that need degrees of freedom are None without any. Likelihood ones are None under ULS."""

    n_parameters: int
    chi2: float
    df: int
    baseline_chi2: float
    baseline_df: int
    srmr: float
    gfi: float
    gfi_trace: float | None
    loglik: float | None
    aic: float | None
    aic_amos: float | None
    p: float | None = None
    cfi: float | None = None
    tli: float | None = None
    nfi: float | None = None
    agfi: float | None = None
    rmsea: float | None = None
    rmsea_ci90: Bounds | None = None
    hoelter_05: float | None = None


def effective_n(n: int, estimator: Estimator) -> int:
    """The divisor of the covariances and the multiplier of the discrepancy."""
    return n if estimator == "ml" else n - 1


def fit_indices(
    sample: Floats, implied: Floats, n: int, n_parameters: int, estimator: Estimator
) -> FitIndices:
    k, size = len(sample), effective_n(n, estimator)
    moments, baseline_df = k * (k + 1) // 2, k * (k - 1) // 2
    df = moments - n_parameters
    residual, variances = sample - implied, np.diag(sample)
    gfi_trace = loglik = None
    if estimator == "uls":
        chi2, baseline = size * least_squares(residual), size * least_squares(sample - np.diag(variances))
        gfi = 1 - least_squares(residual) / least_squares(sample)
        gfi_trace = 1 - float((residual**2).sum() / (sample**2).sum())
    else:
        ratio = np.linalg.solve(implied, sample)
        chi2 = size * max(0.0, float(np.trace(ratio) - np.linalg.slogdet(ratio)[1] - k))
        log_determinant = float(np.linalg.slogdet(sample)[1])
        baseline = size * (float(np.log(variances).sum()) - log_determinant)
        gfi = 1 - float(np.trace((ratio - np.eye(k)) @ (ratio - np.eye(k))) / np.trace(ratio @ ratio))
        if estimator == "ml":
            loglik = -(chi2 + n * (k * math.log(2 * math.pi) + log_determinant + k)) / 2
    always = FitIndices(
        n_parameters=n_parameters,
        chi2=chi2,
        df=df,
        baseline_chi2=baseline,
        baseline_df=baseline_df,
        srmr=math.sqrt(least_squares(residual / np.sqrt(np.outer(variances, variances))) / moments),
        gfi=gfi,
        gfi_trace=gfi_trace,
        loglik=loglik,
        aic=None if loglik is None else 2 * n_parameters - 2 * loglik,
        aic_amos=None if estimator == "uls" else chi2 + 2 * n_parameters,
    )
    return _with_tests(always, size) if df else always


def _with_tests(fit: FitIndices, size: int) -> FitIndices:
    chi2, df = fit.chi2, fit.df
    misfit, baseline_ratio = max(chi2 - df, 0), fit.baseline_chi2 / fit.baseline_df
    low, high = (math.sqrt(_noncentrality(chi2, df, below) / (df * size)) for below in (0.95, 0.05))
    return replace(
        fit,
        p=float(special.chdtrc(df, chi2)),
        cfi=1 - misfit / max(misfit, fit.baseline_chi2 - fit.baseline_df) if misfit else 1.0,
        tli=(baseline_ratio - chi2 / df) / (baseline_ratio - 1) if baseline_ratio > 1 else None,
        nfi=1 - chi2 / fit.baseline_chi2,
        agfi=1 - (df + fit.n_parameters) / df * (1 - fit.gfi),
        rmsea=math.sqrt(misfit / (df * size)),
        rmsea_ci90=(low, high),
        hoelter_05=float(special.chdtri(df, 0.05)) * size / chi2 + 1 if chi2 else None,
    )


def _noncentrality(chi2: float, df: int, below: float) -> float:
    """The noncentrality at which a share `below` of the distribution lies under `chi2`."""
    if special.chdtr(df, chi2) <= below:
        return 0.0
    if chi2 > 1e7:  # normal to many places by now, and beyond what the series can sum
        return chi2 - df - 2 * math.sqrt(chi2) * float(special.ndtri(below))
    ceiling = chi2 + 10 * math.sqrt(chi2) + 30
    return float(optimize.brentq(lambda shift: special.chndtr(chi2, df, shift) - below, 0, ceiling))
