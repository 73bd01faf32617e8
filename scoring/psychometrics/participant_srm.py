"""The standardised response mean of repeated changes, with an interval that resamples whole participants."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scoring.change import srm, srm_band
from scoring.errors import InputError
from scoring.psychometrics.inputs import (
    Bounds,
    Floats,
    Labels,
    label_codes,
    numbers,
    require_same_length,
    require_variation,
)
from scoring.psychometrics.problems import TooFewPeople, require_people

_FEWEST_PARTICIPANTS = 8
_BATCH = 200


@dataclass(frozen=True)
class ResampledSrm:
    n_pairs: int
    n_participants: int
    srm: float
    band: str | None
    ci95: Bounds


def srm_by_participant(
    baseline: ArrayLike, follow_up: ArrayLike, participants: Labels, *, resamples: int = 2000, seed: int = 0
) -> ResampledSrm:
    """The SRM over all pairs, positive for a fall, where one participant may give many pairs.

    The interval is a symmetric bootstrap-t: a plain percentile interval is too narrow in small cohorts.
    """
    if resamples < 100:
        raise InputError(f"resamples={resamples} is too few for a 95% interval; give 100 or more")
    before, after, person = numbers(baseline), numbers(follow_up), label_codes(participants)[1]
    require_same_length(before, after, person)
    kept = ~np.isnan(before - after) & (person >= 0)
    falls = (before - after)[kept]
    codes, person = np.unique(person[kept], return_inverse=True)
    require_people(len(codes), _FEWEST_PARTICIPANTS, "participants with a pair of scores")
    require_variation(falls, "the changes")
    estimate = srm(before[kept], after[kept])
    sums = np.column_stack(
        [np.bincount(person, (falls / falls.std()) ** power) for power in range(3)]
    ).astype(float)
    generator = np.random.default_rng(seed)
    ratios = []
    for start in range(0, resamples, _BATCH):
        drawn = generator.integers(len(sums), size=(min(_BATCH, resamples - start), len(sums)))
        values, errors = _srm_and_error(sums[drawn])
        with np.errstate(all="ignore"):
            ratios.append(np.nan_to_num(np.abs(values - estimate) / errors, nan=np.inf, posinf=np.inf))
    critical = float(np.quantile(np.concatenate(ratios), 0.95, method="higher"))
    if not critical < 1e3:
        raise TooFewPeople("Too few participants differ in their change to give an interval.")
    margin = critical * float(_srm_and_error(sums[None])[1][0])
    return ResampledSrm(
        len(falls), len(sums), estimate, srm_band(estimate), (estimate - margin, estimate + margin)
    )


def _srm_and_error(sums: Floats) -> tuple[Floats, Floats]:
    """Each sample's SRM and sandwich error, from its participants' counts, sums and sums of squares."""
    counts, totals, squares = sums.transpose(2, 0, 1)
    n = counts.sum(axis=1, keepdims=True)
    mean = totals.sum(axis=1, keepdims=True) / n
    scatter = squares - 2 * mean * totals + mean**2 * counts
    variance = scatter.sum(axis=1, keepdims=True) / n
    with np.errstate(all="ignore"):
        influence = (
            totals - mean * counts - mean * (scatter - variance * counts) / (2 * variance)
        ) / np.sqrt(variance)
        return (mean / np.sqrt(variance * n / (n - 1)))[:, 0], np.sqrt((influence**2).sum(axis=1)) / n[:, 0]
