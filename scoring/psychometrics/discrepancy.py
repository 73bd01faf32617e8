"""How far a model's covariance matrix is from a sample's, with derivatives.

In a factor model the derivative of the matrix by any one parameter is u v' + v u'. Holding only the
columns u and v makes the gradient and the information matrix a few small products.
"""

import numpy as np

from scoring.psychometrics.inputs import Floats


def inverse_and_log_determinant(matrix: Floats) -> tuple[Floats, float] | None:
    """None unless the matrix is positive definite."""
    try:
        root = np.linalg.cholesky(matrix)
        return np.linalg.inv(matrix), 2 * float(np.log(np.diag(root)).sum())
    except np.linalg.LinAlgError:
        return None


def likelihood_derivatives(sample: Floats, inverse: Floats, u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """Gradient and expected curvature of log|Sigma| + tr(S inv(Sigma))."""
    wu, wv = inverse @ u, inverse @ v
    gradient = 2 * ((u - sample @ wu) * wv).sum(axis=0)
    crossed = u.T @ wv
    return gradient, 2 * ((u.T @ wu) * (v.T @ wv) + crossed * crossed.T)


def least_squares(residual: Floats) -> float:
    """The sum of squares over the lower triangle and the diagonal."""
    return float((residual**2).sum() + (np.diag(residual) ** 2).sum()) / 2


def least_squares_derivatives(residual: Floats, u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """Gradient and Gauss-Newton curvature of `least_squares(S - Sigma)`."""
    on_diagonal, crossed = 2 * u * v, u.T @ v
    gradient = -2 * (u * (residual @ v)).sum(axis=0) - np.diag(residual) @ on_diagonal
    return gradient, 2 * ((u.T @ u) * (v.T @ v) + crossed * crossed.T) + on_diagonal.T @ on_diagonal
