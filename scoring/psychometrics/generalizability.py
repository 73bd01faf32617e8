"""Reliability of a diary, between and within people, from variance components (Cranford et al. 2006)."""

from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from scoring.errors import InputError
from scoring.psychometrics.inputs import (
    Floats,
    Labels,
    Progress,
    item_matrix,
    label_codes,
    require_same_length,
    unwatched,
)
from scoring.psychometrics.problems import ConstantItem, TooFewPeople, require_people
from scoring.psychometrics.reml import reml_variances


@dataclass(frozen=True)
class VarianceComponents:
    person: float
    time: float
    item: float
    person_time: float
    person_item: float
    time_item: float
    error: float


@dataclass(frozen=True)
class NestedReliability:
    """For times that are not the same occasions for everyone. `rkrn` is between people, `rcn` within."""

    person: float
    person_time: float
    error: float
    rkrn: float
    rcn: float


@dataclass(frozen=True)
class DiaryReliability:
    """Between people: `rkf` over all k times taken as fixed, `r1r` on one random time, `rkr` over k
    random times. Within people: `rc`, the reliability of change. Only REML gives `nested`.
    """

    n_people: int
    n_times: int
    n_answers: int
    components: VarianceComponents
    rkf: float
    r1r: float
    rkr: float
    rc: float
    nested: NestedReliability | None


def diary_reliability(
    data: ArrayLike,
    people: Labels,
    times: Labels,
    *,
    method: Literal["reml", "anova"] = "reml",
    progress: Progress = unwatched,
) -> DiaryReliability:
    """A row per person and time. `reml` uses every answer; `anova` only people complete at every time."""
    if method not in ("reml", "anova"):
        raise InputError(f"method={method!r} is not known; use 'reml' or 'anova'")
    cube = _cube(data, people, times)
    if method == "anova":
        cube = cube[~np.isnan(cube).any(axis=(1, 2))]
    n, k, m = cube.shape
    require_people(
        int(((~np.isnan(cube)).any(axis=2).sum(axis=1) > 1).sum()), 5, "people with repeated answers"
    )
    nested = None
    if method == "anova":
        components = _from_mean_squares(cube)
    else:
        components = VarianceComponents(*reml_variances(cube, nested=False))
        progress(1, 2)
        p, _, _, pt, _, _, e = reml_variances(cube, nested=True)
        nested = NestedReliability(p, pt, e, p / (p + pt / k + e / (k * m)), pt / (pt + e / m))
        progress(2, 2)
    p, t, _, pt, pi, _, e = astuple(components)
    if e < 1e-9 * np.nanvar(cube) or min(pt + e / m, p + pi / m + e / (k * m)) <= 0:
        raise ConstantItem(
            "The answers vary too little from time to time and item to item to tell signal from error."
        )
    stable = p + pi / m
    return DiaryReliability(
        n_people=n,
        n_times=k,
        n_answers=int((~np.isnan(cube)).sum()),
        components=components,
        rkf=stable / (stable + e / (k * m)),
        r1r=stable / (stable + t + pt + e / m),
        rkr=stable / (stable + (t + pt) / k + e / (k * m)),
        rc=pt / (pt + e / m),
        nested=nested,
    )


def _cube(data: ArrayLike, people: Labels, times: Labels) -> Floats:
    """Answers by person, time and item."""
    items = item_matrix(data, keep="answered")
    person, time = label_codes(people)[1], label_codes(times)[1]
    require_same_length(items.kept, person, time)
    placed = (person >= 0) & (time >= 0)
    person, time = (np.unique(codes[items.kept & placed], return_inverse=True)[1] for codes in (person, time))
    if not time.any():
        raise TooFewPeople("This needs answers at two or more times.")
    if len(set(zip(person, time, strict=True))) < len(person):
        raise InputError("a person has two rows for the same time; keep one of them")
    cube = np.full((person.max() + 1, time.max() + 1, items.k), np.nan)
    cube[person, time] = items.values[placed[items.kept]]
    return cube


def _from_mean_squares(cube: Floats) -> VarianceComponents:
    """Negative estimates are left as they are."""
    n, k, m = cube.shape

    def mean_square(*axes: int) -> float:
        effect = cube.mean(axis=tuple({0, 1, 2} - set(axes)), keepdims=True)
        for axis in axes:
            effect = effect - effect.mean(axis=axis, keepdims=True)
        return float((effect**2).mean() * cube.size / np.prod([cube.shape[axis] - 1 for axis in axes]))

    error, person_time, person_item, time_item = (
        mean_square(*axes) for axes in ((0, 1, 2), (0, 1), (0, 2), (1, 2))
    )
    return VarianceComponents(
        person=(mean_square(0) - person_time - person_item + error) / (k * m),
        time=(mean_square(1) - person_time - time_item + error) / (n * m),
        item=(mean_square(2) - person_item - time_item + error) / (n * k),
        person_time=(person_time - error) / m,
        person_item=(person_item - error) / k,
        time_item=(time_item - error) / n,
        error=error,
    )
