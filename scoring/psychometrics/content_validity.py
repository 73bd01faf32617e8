"""Content validity from a panel's ratings of one item."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from scoring.errors import InputError
from scoring.psychometrics.inputs import Floats, complete_columns
from scoring.psychometrics.problems import require_people


@dataclass(frozen=True)
class ValidityRatio:
    """`critical` is the least ratio that passes a one-sided exact binomial test at 0.05, if any does."""

    raters: int
    cvr: float
    critical: float | None


def content_validity_ratio(essential: ArrayLike) -> ValidityRatio:
    """Lawshe's ratio. `essential` is true or 1 for each rater who called the item essential."""
    votes = _ratings(essential, 0, 1)
    n = len(votes)
    needed = int(stats.binom.isf(0.05, n, 0.5)) + 1
    return ValidityRatio(n, float(2 * votes.sum() - n) / n, (2 * needed - n) / n if needed <= n else None)


def content_validity_index(ratings: ArrayLike) -> float:
    """The share of raters who gave 3 or 4 on a scale of 1 to 4."""
    return float((_ratings(ratings, 1, 4) >= 3).mean())


def impact_score(importance: ArrayLike) -> float:
    """The share who gave 4 or 5 on a scale of 1 to 5, times the mean rating."""
    ratings = _ratings(importance, 1, 5)
    return float((ratings >= 4).mean() * ratings.mean())


def _ratings(data: ArrayLike, lowest: int, highest: int) -> Floats:
    (ratings,) = complete_columns(data)
    if not np.isin(ratings, range(lowest, highest + 1)).all():
        raise InputError(f"ratings must be whole numbers from {lowest} to {highest}")
    require_people(len(ratings), 2, "raters")
    return ratings
