"""Alpha and omega within and between people, by two-level maximum likelihood (Geldhof et al. 2014)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from scoring.psychometrics.alpha import alpha_of
from scoring.psychometrics.discrepancy import inverse_and_log_determinant, likelihood_derivatives
from scoring.psychometrics.inputs import Floats, Labels, item_matrix, label_codes, listed, require_same_length
from scoring.psychometrics.newton import IMPOSSIBLE, Evaluation, Unfinished, minimise
from scoring.psychometrics.omega import omega_of
from scoring.psychometrics.problems import HeywoodCase, SingularMatrix, require_people

# One level's parameters to its covariance matrix, with the u and v of `discrepancy`.
_Structure: TypeAlias = Callable[[Floats], tuple[Floats, Floats, Floats]]
_NEGATIVE_BETWEEN = "Heywood case: the covariances between people imply a negative variance."


class HeywoodBetweenPeople(HeywoodCase):
    """Common when items hardly differ between people beyond the trait. The `within` coefficient stands."""

    def __init__(self, message: str, within: float) -> None:
        super().__init__(message)
        self.within = within


@dataclass(frozen=True)
class TwoLevelAlpha:
    n_rows: int
    n_people: int
    within: float
    between: float
    within_covariance: Floats
    between_covariance: Floats


@dataclass(frozen=True)
class TwoLevelOmega:
    n_rows: int
    n_people: int
    within: float
    between: float


def two_level_alpha(data: ArrayLike, people: Labels) -> TwoLevelAlpha:
    """From unrestricted covariance matrices at both levels. Complete rows only."""
    rows = _Clustered(data, people, items=2)
    k = len(rows.names)
    row, column = np.tril_indices(k)
    u, v = np.eye(k)[:, row], np.eye(k)[:, column] / (1 + (row == column))

    def unrestricted(parameters: Floats) -> tuple[Floats, Floats, Floats]:
        half = (u * parameters) @ v.T
        return half + half.T, u, v

    try:
        fitted = rows.fit(unrestricted, rows.within[row, column], rows.between[row, column])
    except Unfinished as unfinished:
        # A negative variance between people can leave the likelihood without a maximum. The pooled
        # covariances within people need no fit.
        if np.linalg.eigvalsh(unrestricted(np.split(unfinished.parameters, 2)[1])[0])[0] < 0:
            raise HeywoodBetweenPeople(_NEGATIVE_BETWEEN, alpha_of(rows.within)) from unfinished
        raise
    within, between = (unrestricted(level)[0] for level in fitted)
    if between.sum() <= 0 or alpha_of(between) > 1:
        raise HeywoodBetweenPeople(_NEGATIVE_BETWEEN, alpha_of(within))
    return TwoLevelAlpha(rows.n_rows, rows.n_people, alpha_of(within), alpha_of(between), within, between)


def two_level_omega(data: ArrayLike, people: Labels) -> TwoLevelOmega:
    """From one factor at each level, with loadings free to differ. Complete rows only."""
    rows = _Clustered(data, people, items=3)
    k = len(rows.names)

    def one_factor(parameters: Floats) -> tuple[Floats, Floats, Floats]:
        loadings, errors = parameters[:k], parameters[k:]
        v = np.hstack([np.repeat(loadings[:, None], k, axis=1), np.eye(k) / 2])
        return np.outer(loadings, loadings) + np.diag(errors), np.tile(np.eye(k), 2), v

    fitted = rows.fit(one_factor, _one_factor_start(rows.within), _one_factor_start(rows.between))
    within, between = (omega_of(level[:k], level[k:]) for level in fitted)
    for level, parameters in zip(("within", "between"), fitted, strict=True):
        if (negative := parameters[k:] < 0).any():
            names = listed(rows.names, negative)
            message = f"Heywood case: {level} people, the error variance of {names} is negative."
            raise HeywoodCase(message) if level == "within" else HeywoodBetweenPeople(message, within)
    return TwoLevelOmega(rows.n_rows, rows.n_people, within, between)


def _one_factor_start(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    loadings = 0.9 * vectors[:, -1] * np.sqrt(values[-1])
    return np.concatenate([loadings, np.diag(covariance) - loadings**2])


class _Clustered:
    """Sufficient statistics: the pooled covariance within people, and their means by number of rows."""

    def __init__(self, data: ArrayLike, people: Labels, items: int) -> None:
        answers, person = item_matrix(data, items=items), label_codes(people)[1]
        require_same_length(answers.kept, person)
        person = person[answers.kept]
        values = answers.values[person >= 0]
        _, person, sizes = np.unique(person[person >= 0], return_inverse=True, return_counts=True)
        require_people(int((sizes > 1).sum()), answers.k + 1, "people with two or more complete responses")
        means = np.column_stack([np.bincount(person, column) / sizes for column in values.T])
        deviations = values - means[person]
        self.names, self.n_rows, self.n_people = answers.names, len(values), len(sizes)
        self.within = deviations.T @ deviations / (self.n_rows - self.n_people)
        if np.linalg.eigvalsh(self.within)[0] < 1e-10 * values.var():
            raise SingularMatrix(
                "The covariances within people are singular: an item never changes, or copies another."
            )
        self.between = np.cov(means, rowvar=False) / 2
        self.means = {int(size): means[sizes == size] for size in np.unique(sizes)}

    def fit(self, structure: _Structure, within: Floats, between: Floats) -> list[Floats]:
        start = np.concatenate([within, between])
        return np.split(
            minimise(lambda at: self._evaluate(structure, at), start, tolerance=1e-8, iterations=200)[0], 2
        )

    def _evaluate(self, structure: _Structure, parameters: Floats) -> Evaluation:
        (within, *by_within), (between, *by_between) = map(structure, np.split(parameters, 2))
        # Deviations from a person's mean have the within covariance, which is that of a size of 0.
        inverses, logs = {}, {}
        for size in (0, *self.means):
            if (inverted := inverse_and_log_determinant(within + size * between)) is None:
                return IMPOSSIBLE
            inverses[size], logs[size] = inverted
        samples = self._samples(inverses)
        value = sum(
            n * (logs[size] + float((sample * inverses[size]).sum())) for size, (n, sample) in samples.items()
        )

        def derivatives() -> tuple[Floats, Floats]:
            gradient, curvature = np.zeros(len(parameters)), np.zeros((len(parameters), len(parameters)))
            u = np.hstack([by_within[0], by_between[0]])
            for size, (n, sample) in samples.items():
                v = np.hstack([by_within[1], size * by_between[1]])
                slope, bend = likelihood_derivatives(sample, inverses[size], u, v)
                gradient += n * slope
                curvature += n * bend
            return gradient, curvature

        return value, derivatives

    def _samples(self, inverses: dict[int, Floats]) -> dict[int, tuple[int, Floats]]:
        """For each size, a count and a covariance matrix about the best grand mean."""
        precision = sum(size * len(means) * inverses[size] for size, means in self.means.items())
        pull = sum(size * inverses[size] @ means.sum(axis=0) for size, means in self.means.items())
        centre = np.linalg.solve(precision, pull)
        return {0: (self.n_rows - self.n_people, self.within)} | {
            size: (len(means), size * (means - centre).T @ (means - centre) / len(means))
            for size, means in self.means.items()
        }
