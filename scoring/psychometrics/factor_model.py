"""A confirmatory factor model: its parameters, and the covariance matrix that they imply."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from scoring.errors import InputError
from scoring.psychometrics.inputs import Floats, Integers
from scoring.psychometrics.problems import NotIdentified

GENERAL_FACTOR = "G"


class FactorModel:
    """Latent variances are fixed at 1; under a second-order factor, the residual variances are.

    Parameters come in the order loadings, structure, errors. Structure is the factor correlations, or
    the second-order loadings. `expansion` maps the free parameters to all, two of which may be tied.
    """

    def __init__(
        self,
        items: Sequence[str],
        factors: Mapping[str, Sequence[str]],
        error_covariances: Sequence[Sequence[str]],
        second_order: bool,
    ) -> None:
        _check(items, factors, error_covariances, second_order)
        self.items, self.factors, self.second_order = tuple(items), tuple(factors), second_order
        k, m = len(items), len(factors)
        self.loading_places = _places(
            [(items.index(i), f) for f, own in enumerate(factors.values()) for i in own]
        )
        self.factor_pairs = _places(list(combinations(range(m), 2)))
        pairs = [(items.index(first), items.index(second)) for first, second in error_covariances]
        self.error_places = _places(pairs + [(i, i) for i in range(k)])
        first = len(self.loading_places[0])
        last = first + (m if second_order else len(self.factor_pairs[0]))
        self.loadings, self.structure, self.errors = slice(first), slice(first, last), slice(last, None)
        self.expansion = np.eye(last + len(pairs) + k)
        self.tied = second_order and m == 2
        if self.tied:
            self.expansion[first + 1, first] = 1
            self.expansion = np.delete(self.expansion, first + 1, axis=1)
        self.n_parameters = self.expansion.shape[1]
        self.df = k * (k + 1) // 2 - self.n_parameters
        if self.df < 0:
            raise NotIdentified(
                f"The model has {self.n_parameters} parameters, more than {k} items can determine."
            )
        self._unit = np.eye(k)

    def terms(self) -> list[tuple[str, str, str]]:
        """Each parameter in lavaan's notation: left, `=~` for a loading or `~~` for a covariance, right."""
        items, factors = self.items, self.factors
        terms = [(factors[f], "=~", items[i]) for i, f in zip(*self.loading_places, strict=True)]
        if self.second_order:
            terms += [(GENERAL_FACTOR, "=~", factor) for factor in factors]
        else:
            terms += [(first, "~~", second) for first, second in combinations(factors, 2)]
        return terms + [(items[i], "~~", items[j]) for i, j in zip(*self.error_places, strict=True)]

    def matrices(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """The loadings, the factors' covariances and the errors' covariances."""
        k, m = len(self.items), len(self.factors)
        loadings, phi, theta = np.zeros((k, m)), np.eye(m), np.zeros((k, k))
        loadings[self.loading_places] = parameters[self.loadings]
        if self.second_order:
            phi += np.outer(parameters[self.structure], parameters[self.structure])
        else:
            phi[self.factor_pairs] = phi.T[self.factor_pairs] = parameters[self.structure]
        theta[self.error_places] = theta.T[self.error_places] = parameters[self.errors]
        return loadings, phi, theta

    def implied(self, parameters: Floats) -> Floats:
        loadings, phi, theta = self.matrices(parameters)
        return loadings @ phi @ loadings.T + theta

    def directions(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The u and v of `discrepancy`, a column for each parameter."""
        loadings, phi, _ = self.matrices(parameters)
        left: Floats
        right: Floats
        if self.second_order:
            general = loadings @ parameters[self.structure]
            left, right = loadings, np.repeat(general[:, None], len(self.factors), axis=1)
        else:
            left, right = loadings[:, self.factor_pairs[0]], loadings[:, self.factor_pairs[1]]
        (item, factor), (row, column) = self.loading_places, self.error_places
        u = np.hstack([self._unit[:, item], left, self._unit[:, row]])
        v = np.hstack([(loadings @ phi)[:, factor], right, self._unit[:, column] / (1 + (row == column))])
        return u, v

    def standardized(self, parameters: Floats) -> Floats:
        """Every variable at variance 1. An error covariance becomes the correlation of the two errors."""
        _, phi, theta = self.matrices(parameters)
        item_sd, factor_sd = np.sqrt(np.abs(np.diag(self.implied(parameters)))), np.sqrt(np.diag(phi))
        (item, factor), (row, column) = self.loading_places, self.error_places
        error_sd = np.sqrt(np.abs(np.diag(theta)))
        divisors = [
            item_sd[item] / factor_sd[factor],
            factor_sd if self.second_order else np.ones(len(self.factor_pairs[0])),
            np.where(row == column, item_sd[row] ** 2, error_sd[row] * error_sd[column]),
        ]
        return parameters / np.concatenate(divisors)

    def oriented(self, parameters: Floats) -> Floats:
        """The same fit, with each factor turned so that its first loading is positive."""
        factor = self.loading_places[1]
        signs = np.where(parameters[np.unique(factor, return_index=True)[1]] < 0, -1.0, 1.0)
        turned = parameters.copy()
        turned[self.loadings] *= signs[factor]
        if self.second_order:
            turned[self.structure] *= signs * np.copysign(1, signs[0] * parameters[self.structure][0])
        else:
            turned[self.structure] *= signs[self.factor_pairs[0]] * signs[self.factor_pairs[1]]
        return turned

    def start(self, sample: Floats) -> Floats:
        """Free parameters near the solution, from each factor's first principal component."""
        sd = np.sqrt(np.diag(sample))
        correlations = sample / np.outer(sd, sd)
        item, factor = self.loading_places
        loadings = np.zeros((len(self.items), len(self.factors)))
        for f in range(len(self.factors)):
            own = item[factor == f]
            values, vectors = np.linalg.eigh(correlations[np.ix_(own, own)])
            loadings[own, f] = 0.85 * vectors[:, -1] * np.copysign(np.sqrt(values[-1]), vectors[:, -1].sum())
        composites = loadings.T @ correlations @ loadings
        phi = composites / np.sqrt(np.outer(np.diag(composites), np.diag(composites)))
        errors = np.diag(np.maximum(1 - (loadings**2).sum(axis=1), 0.1) * sd**2)
        structure = phi[self.factor_pairs]
        if self.second_order:
            values, vectors = np.linalg.eigh(phi)
            general = 0.85 * vectors[:, -1] * np.sqrt(values[-1])
            structure, loadings = general / np.sqrt(1 - general**2), loadings * np.sqrt(1 - general**2)
            if self.tied:
                loadings, structure = loadings * np.copysign(1, structure), np.abs(structure[:1])
        return np.concatenate([(loadings * sd[:, None])[item, factor], structure, errors[self.error_places]])


def _places(pairs: Sequence[tuple[int, int]]) -> tuple[Integers, Integers]:
    places = np.array(pairs, dtype=np.intp).reshape(-1, 2)
    return places[:, 0], places[:, 1]


def _check(
    items: Sequence[str],
    factors: Mapping[str, Sequence[str]],
    error_covariances: Sequence[Sequence[str]],
    second_order: bool,
) -> None:
    for name in (name for names in (*factors.values(), *error_covariances) for name in names):
        if name not in items:
            raise InputError(f"the model names {name!r}, which is not an item; use one of {', '.join(items)}")
    if loose := [item for item in items if not any(item in own for own in factors.values())]:
        raise InputError(f"{', '.join(loose)}: in no factor; add each to a factor or leave its column out")
    distinct = {frozenset(pair) for pair in error_covariances if len(pair) == len(set(pair)) == 2}
    if len(distinct) < len(error_covariances):
        raise InputError("an error covariance joins two different items; give each pair once")
    if thin := [factor for factor, own in factors.items() if len(own) < 2]:
        raise NotIdentified(f"A factor needs at least two items, and {', '.join(thin)} has fewer.")
    if second_order and len(factors) < 2:
        raise NotIdentified("A second-order factor needs at least two first-order factors.")
