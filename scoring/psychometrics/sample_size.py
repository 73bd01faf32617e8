"""The size of a two-arm trial."""

import math

import numpy as np
from scipy import optimize, stats

from scoring.errors import InputError
from scoring.psychometrics.problems import NotComputable


def n_per_arm(difference: float, sd: float, *, power: float = 0.8, alpha: float = 0.05) -> float:
    """People in each arm for a two-sided two-sample t test. Unrounded, and with no drop-out."""
    if not 0 < alpha < power < 1:
        raise InputError(f"power={power} and alpha={alpha} must satisfy 0 < alpha < power < 1")
    if not (0 < sd < math.inf and 1e-6 * sd < abs(difference) < math.inf):
        raise NotComputable("A trial size needs a difference other than 0 and an SD above 0.")
    effect = abs(difference) / sd

    def spare_power(n: float) -> float:
        df, shift = 2 * n - 2, effect * math.sqrt(n / 2)
        tails = stats.nct.sf(stats.t.isf(alpha / 2, df), df, [shift, -shift])
        return float(np.nansum(tails)) - power

    if spare_power(2) >= 0:
        return 2.0
    by_normal = 2 * ((stats.norm.isf(alpha / 2) + stats.norm.ppf(power)) / effect) ** 2
    return float(optimize.brentq(spare_power, 2, 2 * by_normal + 20, xtol=1e-9))
