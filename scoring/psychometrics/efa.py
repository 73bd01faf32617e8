"""Exploratory structure: principal components with varimax, and principal axes with promax."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import InputError
from scoring.psychometrics import rotation
from scoring.psychometrics.inputs import Floats, correlation_matrix, item_matrix, listed
from scoring.psychometrics.problems import HeywoodCase, NoConvergence, NotIdentified


@dataclass(frozen=True)
class Components:
    items: tuple[str, ...]
    n: int
    unrotated: Floats
    loadings: Floats
    communalities: Floats
    proportion_variance: Floats


@dataclass(frozen=True)
class PrincipalAxes:
    items: tuple[str, ...]
    n: int
    unrotated: Floats
    varimax: Floats
    pattern: Floats
    factor_correlations: Floats
    communalities: Floats
    proportion_variance: Floats


def principal_components(data: ArrayLike, components: int) -> Components:
    items = item_matrix(data)
    _require_count(components, items.k)
    unrotated = rotation.arranged(_leading_axes(correlation_matrix(items), components))
    loadings = rotation.varimax(unrotated)
    squares = loadings**2
    return Components(items.names, items.n, unrotated, loadings, squares.sum(axis=1), squares.mean(axis=0))


def principal_axes(
    data: ArrayLike, factors: int, *, promax: rotation.PromaxVariant = "psych", power: int = 4
) -> PrincipalAxes:
    """`promax` picks the variant: that of R's psych (and JASP), of SPSS, or of R's stats."""
    if promax not in get_args(rotation.PromaxVariant):
        raise InputError(f"promax={promax!r} is not known; use 'psych', 'spss' or 'stats'")
    items = item_matrix(data, items=3)
    _require_count(factors, items.k)
    if (items.k - factors) ** 2 < items.k + factors:
        raise NotIdentified(f"{items.k} items cannot determine {factors} common factors.")
    unrotated = rotation.arranged(_iterated_axes(correlation_matrix(items), factors, items.names))
    varimax = rotation.varimax(unrotated)
    pattern, phi = rotation.promax(varimax, promax, power)
    return PrincipalAxes(
        items=items.names,
        n=items.n,
        unrotated=unrotated,
        varimax=varimax,
        pattern=pattern,
        factor_correlations=phi,
        communalities=(unrotated**2).sum(axis=1),
        proportion_variance=np.diag(phi @ pattern.T @ pattern) / items.k,
    )


def _require_count(factors: int, items: int) -> None:
    if not 1 <= factors <= items:
        raise NotIdentified(f"{items} items cannot give {factors} factors.")


def _leading_axes(matrix: Floats, count: int) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors[:, -count:] * np.sqrt(np.maximum(values[-count:], 0)))


def _iterated_axes(correlations: Floats, factors: int, names: tuple[str, ...]) -> Floats:
    reduced = correlations.copy()
    communalities = 1 - 1 / np.diag(np.linalg.inv(correlations))
    for _ in range(20_000):
        np.fill_diagonal(reduced, communalities)
        loadings = _leading_axes(reduced, factors)
        previous, communalities = communalities, (loadings**2).sum(axis=1)
        if communalities.max() >= 1:
            raise HeywoodCase(
                f"Heywood case: the communality of {listed(names, communalities >= 1)} reaches 1."
            )
        if np.abs(communalities - previous).max() < 1e-8:
            return loadings
    raise NoConvergence("The communalities did not converge; try fewer factors.")
