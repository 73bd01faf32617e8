"""The sets of items that an instrument's scales rest on, and the factors that they imply."""

from dataclasses import dataclass

import pandas as pd

from scoring.instrument import Instrument, Scale

_NUMERIC_METHODS = ("sum", "mean", "theta")


@dataclass(frozen=True)
class ItemSet:
    """Items that are scored together. `scales` are those made from just these; the first names the set."""

    scales: tuple[Scale, ...]
    items: tuple[str, ...]
    reverse: frozenset[str]

    @property
    def id(self) -> str:
        return self.scales[0].id

    @property
    def title(self) -> str:
        title = self.scales[0].title
        return self.id if title == self.id else f"{title} ({self.id})"

    def keyed(self, instrument: Instrument, answers: pd.DataFrame) -> pd.DataFrame:
        """These items' answers, with the reversed ones turned round."""
        turned = {id: sum(instrument.item(id).range) - answers[id] for id in self.reverse}
        return pd.DataFrame({id: turned.get(id, answers[id]) for id in self.items})


def numeric_scales(instrument: Instrument) -> list[Scale]:
    return [scale for scale in instrument.scales if scale.method in _NUMERIC_METHODS]


def item_sets(instrument: Instrument) -> list[ItemSet]:
    """Each distinct set of two or more items."""
    alike: dict[tuple[frozenset[str], frozenset[str]], list[Scale]] = {}
    for scale in numeric_scales(instrument):
        items = frozenset(instrument.items_of(scale.id))
        if len(items) > 1:
            alike.setdefault((items, _reversed_in(instrument, scale)), []).append(scale)
    return [
        ItemSet(tuple(scales), instrument.items_of(scales[0].id), reverse)
        for (_, reverse), scales in alike.items()
    ]


def _reversed_in(instrument: Instrument, scale: Scale) -> frozenset[str]:
    return frozenset(scale.reverse).union(
        *(_reversed_in(instrument, instrument.scale(id)) for id in scale.of)
    )


def factors_among(sets: list[ItemSet]) -> list[ItemSet]:
    """The widest sets, each replaced by its subscales where those share out all its items.

    So a total gives way to its subscales, while a short form is no factor of the long one.
    """
    factors: list[ItemSet] = []
    for whole in _widest(sets):
        inner = [each for each in sets if set(each.items) < set(whole.items)]
        shared_out = sorted(id for part in _widest(inner) for id in part.items) == sorted(whole.items)
        factors += factors_among(inner) if shared_out else [whole]
    return list({frozenset(factor.items): factor for factor in factors[::-1]}.values())[::-1]


def _widest(sets: list[ItemSet]) -> list[ItemSet]:
    return [each for each in sets if not any(set(each.items) < set(other.items) for other in sets)]
