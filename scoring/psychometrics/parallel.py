"""Horn's parallel analysis: how many components stand above those of random data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import InputError
from scoring.psychometrics.inputs import Floats, correlation_matrix, item_matrix


@dataclass(frozen=True)
class ParallelAnalysis:
    n: int
    eigenvalues: Floats
    random_mean: Floats
    random_p95: Floats
    retain_mean: int
    retain_p95: int


def parallel_analysis(data: ArrayLike, *, replications: int = 1000, seed: int = 0) -> ParallelAnalysis:
    if replications < 1:
        raise InputError(f"replications={replications} draws no random data; give 1 or more")
    items = item_matrix(data)
    eigenvalues = np.linalg.eigvalsh(correlation_matrix(items))[::-1]
    random = _random_eigenvalues(items.n, items.k, replications, np.random.default_rng(seed))
    mean, p95 = random.mean(axis=0), np.quantile(random, 0.95, axis=0)
    retain_mean, retain_p95 = (int(np.cumprod(eigenvalues > threshold).sum()) for threshold in (mean, p95))
    return ParallelAnalysis(items.n, eigenvalues, mean, p95, retain_mean, retain_p95)


def _random_eigenvalues(n: int, k: int, replications: int, generator: np.random.Generator) -> Floats:
    # Bartlett's decomposition draws the correlations of n independent normal rows without drawing the rows.
    roots = np.tril(generator.standard_normal((replications, k, k)), -1)
    roots[:, range(k), range(k)] = np.sqrt(generator.chisquare(n - 1 - np.arange(k), (replications, k)))
    roots /= np.linalg.norm(roots, axis=2, keepdims=True)
    return np.linalg.eigvalsh(roots @ roots.transpose(0, 2, 1))[:, ::-1]
