"""Samejima's graded response model by marginal maximum likelihood.

Logistic metric with no 1.7 factor, theta standard normal. An item's categories are the answers observed.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from scoring.graded_response import information
from scoring.psychometrics.inputs import Floats, Items, Progress, item_matrix, listed, unwatched
from scoring.psychometrics.problems import NoConvergence, NotIdentified, require_people

_NODES = np.linspace(-6, 6, 61)
_LOG_PRIOR = special.log_softmax(-(_NODES**2) / 2)
_ITERATIONS = 1000
# Past this slope an item's curve rises between two nodes, and the estimate is an artefact of the grid.
_STEEPEST = 12


@dataclass(frozen=True)
class GradedItem:
    """`b[k]` is the theta at which an answer of `categories[k + 1]` or more has even odds."""

    name: str
    categories: tuple[float, ...]
    a: float
    b: Floats
    a_se: float
    b_se: Floats

    def information(self, theta: ArrayLike) -> Floats:
        return information([(self.a, *self.b)], theta)


@dataclass(frozen=True)
class GradedResponse:
    """`theta` and `theta_se` are the EAP and posterior SD of each input row; NaN for a row with no answer."""

    n: int
    items: tuple[GradedItem, ...]
    loglik: float
    aic: float
    bic: float
    theta: Floats
    theta_se: Floats

    def information(self, theta: ArrayLike) -> Floats:
        """The test information at each theta."""
        return np.asarray(sum(item.information(theta) for item in self.items))


def graded_response(data: ArrayLike, *, progress: Progress = unwatched) -> GradedResponse:
    """Missing answers are skipped. Standard errors are from the observed information."""
    items = item_matrix(data, keep="answered", items=3)
    likelihood = _Likelihood(items)
    start = likelihood.start()
    require_people(items.n, len(start) + 1, "people, one more than the model has parameters")
    steps = count(1)
    fitted = optimize.minimize(
        likelihood.loss,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-_STEEPEST, _STEEPEST)] * items.k
        + [(-60, 60)] * items.k
        + [(-15, 5)] * (len(start) - 2 * items.k),
        options={"maxiter": _ITERATIONS, "maxcor": 30, "ftol": 1e-14, "gtol": 1e-7},
        callback=lambda _: progress(next(steps), _ITERATIONS),
    )
    if (runaway := np.abs(fitted.x[: items.k]) >= _STEEPEST).any():
        raise NoConvergence(f"The slope of {listed(items.names, runaway)} grows without bound.")
    if np.abs(fitted.jac).max() > 1e-4:
        raise NoConvergence("The graded response model did not converge.")
    posterior, loglik = likelihood.posterior(likelihood.curves(fitted.x)[2])
    theta, theta_se = np.full((2, len(items.kept)), np.nan)
    means = posterior @ _NODES
    theta[items.kept], theta_se[items.kept] = means, np.sqrt(np.maximum(posterior @ _NODES**2 - means**2, 0))
    estimates = _estimates(likelihood, fitted.x)
    progress(_ITERATIONS, _ITERATIONS)
    aic, bic = (weight * len(start) - 2 * loglik for weight in (2, math.log(items.n)))
    return GradedResponse(items.n, estimates, loglik, aic, bic, theta, theta_se)


class _Likelihood:
    """Parameters: the slopes, each item's first intercept, then the logs of the drops to its later ones.

    A boundary lies between two neighbouring categories. All items' boundaries, and all their categories,
    are numbered in one run each.
    """

    def __init__(self, items: Items) -> None:
        self.items = items
        self.categories = [np.unique(column[~np.isnan(column)]) for column in items.values.T]
        self.chosen = np.hstack(
            [column[:, None] == own for column, own in zip(items.values.T, self.categories, strict=True)]
        ).astype(float)
        self.item = np.repeat(np.arange(items.k), [len(own) - 1 for own in self.categories])
        self.below = np.arange(len(self.item)) + self.item
        first = np.diff(self.item, prepend=-1) > 0
        running = np.tril(self.item[:, None] == self.item).astype(float)
        self.to_intercepts = np.hstack([running[:, first], -running[:, ~first]])

    def start(self) -> Floats:
        values = self.items.values
        standard = np.nan_to_num((values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0))
        direction = np.linalg.eigh(standard.T @ standard)[1][:, -1]
        intercepts = [
            1.4 * special.logit([(column >= code).sum() / (~np.isnan(column)).sum() for code in own[1:]])
            for column, own in zip(values.T, self.categories, strict=True)
        ]
        drops = [np.log(-np.diff(own)) for own in intercepts]
        slopes = np.copysign(1.5, direction * np.copysign(1, direction.sum()))
        return np.concatenate([slopes, [own[0] for own in intercepts], *drops])

    def intercepts(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The intercepts, and their derivatives by the parameters that follow the slopes."""
        k = self.items.k
        drops = np.exp(parameters[2 * k :])
        values = self.to_intercepts @ np.concatenate([parameters[k : 2 * k], drops])
        return values, self.to_intercepts * np.concatenate([np.ones(k), drops])

    def curves(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """At each node: the chance of passing each boundary, of not passing it, and of each category."""
        intercepts = self.intercepts(parameters)[0]
        logits = np.outer(parameters[self.item], _NODES) + intercepts[:, None]
        passing, failing = special.expit(logits), special.expit(-logits)
        # As a product, the difference of two curves keeps its precision where both are nearly 1.
        chances = np.ones((self.chosen.shape[1], len(_NODES)))
        chances[self.below] *= failing
        chances[self.below + 1] *= passing
        inner = np.flatnonzero(np.diff(self.item) == 0)
        chances[self.below[inner] + 1] *= -np.expm1(intercepts[inner + 1] - intercepts[inner])[:, None]
        return passing, failing, np.maximum(chances, 1e-300)

    def posterior(self, chances: Floats) -> tuple[Floats, float]:
        joint = self.chosen @ np.log(chances) + _LOG_PRIOR
        peak = joint.max(axis=1, keepdims=True)
        weights = np.exp(np.maximum(joint - peak, -200))
        totals = weights.sum(axis=1, keepdims=True)
        return weights / totals, float((np.log(totals) + peak).sum())

    def loss(self, parameters: Floats) -> tuple[float, Floats]:
        """Minus the log-likelihood per person, and its gradient."""
        passing, failing, chances = self.curves(parameters)
        posterior, loglik = self.posterior(chances)
        ratios = self.chosen.T @ posterior / chances
        by_logit = (ratios[self.below + 1] - ratios[self.below]) * passing * failing
        slopes = np.bincount(self.item, by_logit @ _NODES)
        gradient = np.concatenate([slopes, by_logit.sum(axis=1) @ self.intercepts(parameters)[1]])
        return -loglik / self.items.n, -gradient / self.items.n


def _estimates(likelihood: _Likelihood, parameters: Floats) -> tuple[GradedItem, ...]:
    items, owner = likelihood.items, likelihood.item
    observed = items.n * optimize.approx_fprime(parameters, lambda at: likelihood.loss(at)[1], 1e-6)
    observed = (observed + observed.T) / 2
    if np.linalg.eigvalsh(observed)[0] < 1e-4:
        raise NotIdentified("The data do not determine the item parameters; the items may share no trait.")
    covariance = np.linalg.inv(observed)
    intercepts, by_parameter = likelihood.intercepts(parameters)
    slopes = parameters[owner]
    b = -intercepts / slopes
    jacobian = -np.hstack([np.eye(items.k)[owner] * b[:, None], by_parameter]) / slopes[:, None]
    a_se, b_se = np.sqrt(np.diag(covariance)), np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))
    return tuple(
        GradedItem(
            name, tuple(own.tolist()), float(parameters[i]), b[owner == i], float(a_se[i]), b_se[owner == i]
        )
        for i, (name, own) in enumerate(zip(items.names, likelihood.categories, strict=True))
    )
