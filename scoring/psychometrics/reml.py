"""Restricted maximum likelihood for crossed person, time and item effects, with answers missing anywhere.

A person's own effects are integrated out once for each pattern of missing answers. That leaves a problem
the size of the time-by-item grid, however many people there are.
"""

import math

import numpy as np
from scipy import optimize

from scoring.psychometrics.inputs import Floats
from scoring.psychometrics.problems import NoConvergence


def reml_variances(cube: Floats, *, nested: bool) -> list[float]:
    """Variances of person, time, item, person by time, person by item, time by item, and error.

    The nested model has only person, time within person, and error; the others are 0.
    """
    deviance = _Deviance(cube)
    free = [0, 3] if nested else list(range(6))

    def spread(logs: Floats) -> Floats:
        # Each SD relative to the error's. sinh is linear at 0, where a variance may rest, and then steep.
        relative = np.zeros(6)
        relative[free] = np.sinh(np.clip(logs, -9, 9))
        return relative

    start = np.array([1.0, 0.3, 0.3, 0.7, 0.5, 0.1])[free]
    scale = math.sqrt(deviance.answers)
    fitted = optimize.minimize(
        lambda logs: deviance(spread(logs))[0] / scale,
        start,
        method="BFGS",
        jac="3-point",
        options={"gtol": 1e-5},
    )
    if not np.abs(fitted.jac).max() < 1e-3 or np.abs(fitted.x).max() > 8:
        raise NoConvergence("The variance components did not converge.")
    error = deviance(spread(fitted.x))[1]
    return [*(spread(fitted.x) ** 2 * error).tolist(), error]


class _Deviance:
    def __init__(self, cube: Floats) -> None:
        _, k, m = cube.shape
        rows = (cube - np.nanmean(cube)).reshape(len(cube), k * m)
        masks, pattern, self.people = np.unique(
            ~np.isnan(rows), axis=0, return_inverse=True, return_counts=True
        )
        self.pattern, rows = pattern.ravel(), np.nan_to_num(rows)
        by_time, by_item = np.repeat(np.eye(k), m, axis=0), np.tile(np.eye(m), (k, 1))
        self.same_time, self.same_item = by_time @ by_time.T, by_item @ by_item.T
        self.design = np.hstack([np.ones((k * m, 1)), by_time, by_item])
        self.effect_of = np.repeat([0, 3, 4], [1, k, m])
        self.masked = self.design.T * masks[:, None, :]
        self.gram = self.masked @ self.design
        self.projected = rows @ self.design
        self.cell_counts, self.cell_sums = self.people @ masks, rows.sum(axis=0)
        self.squares, self.answers = float((rows**2).sum()), int(self.cell_counts.sum())

    def __call__(self, relative: Floats) -> tuple[float, float]:
        """The deviance, up to a constant, with the error variance that is best for these relative SDs."""
        counts, sums, squares, log_determinant = self._without_people(relative[self.effect_of])
        shared = (
            relative[1] ** 2 * self.same_time
            + relative[2] ** 2 * self.same_item
            + relative[5] ** 2 * np.eye(len(sums))
        )
        inflation = np.eye(len(sums)) + shared @ counts
        both = np.column_stack([counts.sum(axis=1), sums])
        explained = both.T @ np.linalg.solve(inflation, shared @ both)
        ones, crossed = counts.sum() - explained[0, 0], sums.sum() - explained[0, 1]
        error = max(float(squares - explained[1, 1] - crossed**2 / ones) / (self.answers - 1), 1e-300)
        log_determinant += np.linalg.slogdet(inflation)[1] + math.log(max(ones, 1e-300))
        return log_determinant + (self.answers - 1) * math.log(error), error

    def _without_people(self, sds: Floats) -> tuple[Floats, Floats, float, float]:
        """Cell counts, cell sums and the sum of squares, weighted by each person's inverse covariance."""
        root = np.linalg.cholesky(self.gram * np.outer(sds, sds) + np.eye(len(sds)))
        whiten = np.linalg.inv(root) * sds
        cells = whiten @ self.masked
        answers = np.einsum("pij,pj->pi", whiten[self.pattern], self.projected)
        by_pattern = np.zeros(cells.shape[:2])
        np.add.at(by_pattern, self.pattern, answers)
        weighted = (cells * np.sqrt(self.people)[:, None, None]).reshape(-1, cells.shape[2])
        return (
            np.diag(self.cell_counts) - weighted.T @ weighted,
            self.cell_sums - by_pattern.ravel() @ cells.reshape(weighted.shape),
            self.squares - float((answers**2).sum()),
            2 * float(self.people @ np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)),
        )
