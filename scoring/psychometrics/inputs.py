"""Turning what callers pass into checked arrays. NaN or None is a missing answer."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scoring.errors import InputError
from scoring.psychometrics.problems import ConstantItem, NotIdentified, SingularMatrix, require_people

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.intp]
Bounds: TypeAlias = tuple[float, float]
Labels: TypeAlias = Iterable[Hashable]
# Called with the steps done and the steps there are at most.
Progress: TypeAlias = Callable[[int, int], None]


def unwatched(done: int, total: int) -> None:
    """The progress callback of a caller who wants none."""


@dataclass(frozen=True)
class Items:
    """Answers with a row per person and a column per item. `kept` marks these rows in the input."""

    names: tuple[str, ...]
    values: Floats
    kept: NDArray[np.bool_]

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def k(self) -> int:
        return len(self.names)


def item_matrix(
    data: ArrayLike, *, keep: Literal["complete", "answered"] = "complete", people: int = 3, items: int = 2
) -> Items:
    """Read a DataFrame or a matrix, drop rows as `keep` says, and insist that every item varies."""
    values = numbers(data)
    if values.ndim != 2:
        raise InputError("answers must be a table with a row per person and a column per item")
    names = tuple(map(str, getattr(data, "columns", [f"item{i + 1}" for i in range(values.shape[1])])))
    if len(names) < items:
        raise NotIdentified(f"This needs at least {items} items; the data have {len(names)}.")
    answered = ~np.isnan(values)
    kept = np.asarray(answered.all(axis=1) if keep == "complete" else answered.any(axis=1))
    require_people(int(kept.sum()), people, f"people with {'complete ' if keep == 'complete' else ''}answers")
    values = values[kept]
    varies = np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)
    if not varies.all():
        raise ConstantItem(f"The answers to {listed(names, ~varies)} do not vary.")
    return Items(names, values, kept)


def numbers(data: ArrayLike) -> Floats:
    try:
        # pandas' own missing value converts only when asked to.
        raw = data.to_numpy(dtype=float, na_value=np.nan) if hasattr(data, "to_numpy") else data
        values = np.asarray(raw, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the data must be numbers, with NaN for what is missing ({error})") from error
    if np.isinf(values).any():
        raise InputError("the data hold an infinite value; use NaN for what is missing")
    return values


def complete_columns(*columns: ArrayLike) -> list[Floats]:
    """Series of one length, without the positions at which any is missing."""
    series = [numbers(column) for column in columns]
    require_same_length(*series)
    kept = ~np.isnan(series).any(axis=0)
    return [values[kept] for values in series]


def require_same_length(*series: NDArray[Any]) -> None:
    if any(values.ndim != 1 or len(values) != len(series[0]) for values in series):
        raise InputError("each series must have one value per row; give series of the same length")


def require_variation(values: Floats, what: str) -> None:
    # Differences of item means carry rounding noise, which is not variation.
    if np.ptp(values) <= 1e-12 * max(1.0, float(np.abs(values).max())):
        raise ConstantItem(f"There is no variation in {what}.")


def label_codes(labels: Labels, order: Sequence[Hashable] | None = None) -> tuple[list[Any], Integers]:
    """The distinct labels, sorted unless `order` is given, and each row's place among them or -1."""
    rows = [label.item() if isinstance(label, np.generic) else label for label in labels]
    if order is None:
        present: list[Any] = [label for label in set(rows) if not _is_missing(label)]
        order = sorted(present, key=lambda label: (isinstance(label, str), label))
    places = {label: place for place, label in enumerate(order)}
    return list(order), np.array([places.get(label, -1) for label in rows], dtype=np.intp)


def _is_missing(label: Hashable) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA has no truth value
        return True


def correlation_matrix(items: Items) -> Floats:
    """Pearson correlations, which must be of full rank."""
    require_people(items.n, items.k + 1)
    correlations = np.asarray(np.corrcoef(items.values, rowvar=False))
    eigenvalues, vectors = np.linalg.eigh(correlations)
    if eigenvalues[0] < 1e-10:
        involved = listed(items.names, np.abs(vectors[:, 0]) > 1e-4)
        raise SingularMatrix(f"The correlation matrix is singular: {involved} determine one another exactly.")
    return correlations


def listed(names: Sequence[str], chosen: Iterable[object]) -> str:
    return ", ".join(name for name, wanted in zip(names, chosen, strict=True) if wanted)
