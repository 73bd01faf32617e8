"""Whether items share enough to be factored: Kaiser-Meyer-Olkin and Bartlett's test of sphericity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scoring.psychometrics.chi_square import ChiSquare, chi_square
from scoring.psychometrics.inputs import Floats, correlation_matrix, item_matrix


@dataclass(frozen=True)
class Factorability:
    """An item that correlates with no other has a KMO of NaN."""

    items: tuple[str, ...]
    n: int
    kmo: float
    kmo_items: Floats
    bartlett: ChiSquare
    eigenvalues: Floats


def factorability(data: ArrayLike) -> Factorability:
    items = item_matrix(data)
    n, k = items.n, items.k
    correlations = correlation_matrix(items)
    inverse = np.linalg.inv(correlations)
    off_diagonal = 1 - np.eye(k)
    shared = (correlations**2 * off_diagonal).sum(axis=0)
    partial = (inverse**2 / np.outer(np.diag(inverse), np.diag(inverse)) * off_diagonal).sum(axis=0)
    eigenvalues = np.linalg.eigvalsh(correlations)[::-1]
    bartlett = chi_square(-(n - 1 - (2 * k + 5) / 6) * np.log(eigenvalues).sum(), k * (k - 1) // 2)
    with np.errstate(invalid="ignore"):
        kmo, kmo_items = shared.sum() / (shared + partial).sum(), shared / (shared + partial)
    return Factorability(items.names, n, float(kmo), kmo_items, bartlett, eigenvalues)
