"""Agreement between two readings of the same people: retest reliability, or two ways of asking."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scoring.psychometrics.correlation import Correlation, correlate
from scoring.psychometrics.icc import Intraclass, intraclass
from scoring.psychometrics.inputs import Bounds, complete_columns


@dataclass(frozen=True)
class Retest:
    """Differences are second minus first. `limits_of_agreement` are Bland and Altman's, at 1.96 SD."""

    n: int
    sd_first: float
    correlation: Correlation
    icc: Intraclass
    mean_difference: float
    limits_of_agreement: Bounds
    sem_icc: float
    sem_difference: float


def retest(first: ArrayLike, second: ArrayLike) -> Retest:
    """Each person must appear once."""
    x, y = complete_columns(first, second)
    correlation = correlate(x, y)
    icc = intraclass(np.column_stack([x, y]))
    sd_first, bias, spread = float(x.std(ddof=1)), float((y - x).mean()), float((y - x).std(ddof=1))
    return Retest(
        n=len(x),
        sd_first=sd_first,
        correlation=correlation,
        icc=icc,
        mean_difference=bias,
        limits_of_agreement=(bias - 1.96 * spread, bias + 1.96 * spread),
        sem_icc=sd_first * math.sqrt(1 - icc.icc2.icc),
        sem_difference=spread / math.sqrt(2),
    )
