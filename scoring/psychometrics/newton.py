"""Newton's method with step halving, shared by the likelihood and least-squares fits."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from scoring.psychometrics.inputs import Floats
from scoring.psychometrics.problems import NoConvergence

# The value to minimise, infinite where the parameters are impossible, and a function that gives the
# gradient and a positive semidefinite curvature there. Rejected steps never pay for derivatives.
Evaluation: TypeAlias = tuple[float, Callable[[], tuple[Floats, Floats]] | None]
IMPOSSIBLE: Evaluation = (np.inf, None)


class Unfinished(NoConvergence):
    """Carries the last parameters, which often show why the fit failed."""

    def __init__(self, parameters: Floats) -> None:
        super().__init__("The estimates did not converge; the sample may be too small for this model.")
        self.parameters = parameters


def minimise(
    evaluate: Callable[[Floats], Evaluation], start: Floats, *, tolerance: float, iterations: int = 500
) -> tuple[Floats, float, Floats]:
    """The parameters, value and curvature at the point where a step would gain less than `tolerance`."""
    parameters = start
    value, derivatives = evaluate(start)
    for _ in range(iterations):
        if derivatives is None:
            break
        gradient, curvature = derivatives()
        # The small ridge lets the step exist along directions that the data do not determine.
        ridge = 1e-11 * np.diag(curvature) + 1e-14
        step = np.linalg.solve(curvature + np.diag(ridge), gradient)
        gain = float(gradient @ step)
        if abs(gain) < tolerance:
            return parameters, value, curvature
        for halvings in range(40):
            trial = parameters - step / 2**halvings
            trial_value, derivatives = evaluate(trial)
            if trial_value <= value + 1e-13 * abs(value) - 0.1 * gain / 2**halvings + tolerance / 10:
                break
        else:
            break
        parameters, value = trial, trial_value
    raise Unfinished(parameters)
