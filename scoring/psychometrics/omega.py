"""McDonald's omega, from one factor fitted by maximum likelihood."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scoring.psychometrics.cfa import confirmatory
from scoring.psychometrics.inputs import Floats, item_matrix


@dataclass(frozen=True)
class Omega:
    """`omega` divides by the model's variance of the sum, `observed_total` by the sample's."""

    items: tuple[str, ...]
    n: int
    omega: float
    observed_total: float
    standardized: float
    loadings: Floats


def mcdonald_omega(data: ArrayLike) -> Omega:
    items = item_matrix(data, items=3)
    fitted = confirmatory(data).parameters
    loadings, errors = np.split(np.array([parameter.estimate for parameter in fitted]), 2)
    standardized = np.split(np.array([parameter.standardized for parameter in fitted]), 2)
    return Omega(
        items=items.names,
        n=items.n,
        omega=omega_of(loadings, errors),
        observed_total=float(loadings.sum() ** 2 / items.values.sum(axis=1).var()),
        standardized=omega_of(*standardized),
        loadings=loadings * np.copysign(1, loadings.sum()),
    )


def omega_of(loadings: Floats, error_variances: Floats) -> float:
    return float(loadings.sum() ** 2 / (loadings.sum() ** 2 + error_variances.sum()))
