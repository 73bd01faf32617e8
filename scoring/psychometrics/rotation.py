"""Varimax and promax. Factors come out largest first, each signed to a positive sum."""

import cmath
from itertools import combinations
from typing import Literal, TypeAlias

import numpy as np

from scoring.psychometrics.inputs import Floats
from scoring.psychometrics.problems import NoConvergence, SingularMatrix

PromaxVariant: TypeAlias = Literal["psych", "spss", "stats"]


def arranged(loadings: Floats) -> Floats:
    return loadings @ _arrangement(loadings)


def varimax(loadings: Floats) -> Floats:
    """With Kaiser's normalisation, by turning each pair of factors in turn to its best angle."""
    lengths = _row_lengths(loadings)
    factors = (loadings / lengths).T.copy()
    for _ in range(2000):
        largest = 0.0
        for first, second in combinations(range(len(factors)), 2):
            plane = factors[first] + 1j * factors[second]
            squares = plane * plane
            pull = complex(squares @ squares - squares.sum() ** 2 / len(squares))
            angle = cmath.phase(pull) / 4 if abs(pull) > 1e-12 else 0.0
            plane *= cmath.exp(-1j * angle)
            factors[first], factors[second] = plane.real, plane.imag
            largest = max(largest, abs(angle))
        if largest < 1e-8:
            return arranged(factors.T * lengths)
    raise NoConvergence("The varimax rotation did not converge.")


def promax(rotated: Floats, variant: PromaxVariant, power: int) -> tuple[Floats, Floats]:
    """The pattern and the factor correlations, from varimax loadings."""
    normalised = rotated / _row_lengths(rotated)
    source = normalised if variant == "psych" else rotated
    target = rotated if variant == "stats" else normalised
    transform = np.linalg.lstsq(source, target * np.abs(target) ** (power - 1))[0]
    if np.linalg.cond(transform) > 1e7:
        raise SingularMatrix(
            "The promax rotation is singular; the data hold fewer factors than were asked for."
        )
    transform = transform * np.sqrt(np.diag(np.linalg.inv(transform.T @ transform)))
    transform = transform @ _arrangement(rotated @ transform)
    return rotated @ transform, np.linalg.inv(transform.T @ transform)


def _row_lengths(loadings: Floats) -> Floats:
    return np.asarray(np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-12))


def _arrangement(loadings: Floats) -> Floats:
    order = np.argsort(-(loadings**2).sum(axis=0), kind="stable")
    return np.diag(np.where(loadings.sum(axis=0) < 0, -1.0, 1.0))[:, order]
