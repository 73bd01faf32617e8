"""A row per response and a column per item, as SPSS, Stata and REDCap need to label each item's codes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from research.exports.catalogue import Form, free_name, scale_labels
from research.exports.layout import RESPONSE_COLUMNS, RESPONSES, SCORES
from research.exports.table import Column, Kind, Row, Rows, Table, day_number

Record = dict[str, Any]


@dataclass(frozen=True)
class WholeResponse:
    # Its values for the columns that items and scores share.
    about: Record
    items: dict[str, Record]
    scores: dict[str, float | None]


def whole_responses(batch: dict[str, Rows]) -> Iterator[WholeResponse]:
    whose = itemgetter("participant", "response")
    scores: dict[Row, dict[str, float | None]] = defaultdict(dict)
    for score in _records(batch, SCORES):
        scores[whose(score)][score["scale"]] = score["score"]
    for key, records in groupby(_records(batch, RESPONSES), whose):
        items = {record["item"]: record for record in records}
        yield WholeResponse(next(iter(items.values())), items, scores[key])


class WideForm:
    def __init__(self, form: Form) -> None:
        self.form = form
        self._about = [replace(each, shared=False) for each in RESPONSE_COLUMNS if each.name != "instrument"]
        taken = {column.name for column in self._about}

        def named(id: str) -> str:
            return free_name(f"{form.id}_{id}", taken)

        self.items = {
            id: Column(named(id), _kind(form, id), item.text, form.labels(id))
            for id, item in form.items.items()
        }
        self.scales = {
            id: Column(
                named(f"{id}_score" if id in form.items else id), "number", each.title, scale_labels(each)
            )
            for id, each in form.scales.items()
        }
        reasons = Column("missing_reasons", "text", "Each item with no answer, and why")
        columns = (*self._about, *self.items.values(), *self.scales.values(), reasons)
        self.table = Table(f"items_{form.id}", f"a response to {form.id}", columns)

    def row(self, response: WholeResponse) -> Row:
        missing = ((id, each["missing_reason"]) for id, each in response.items.items())
        return (
            *(response.about[column.name] for column in self._about),
            *(_cell(column.kind, response.items.get(id)) for id, column in self.items.items()),
            *map(response.scores.get, self.scales),
            "; ".join(f"{id}: {reason}" for id, reason in missing if reason) or None,
        )


def _records(batch: dict[str, Rows], table: Table) -> Iterator[Record]:
    return (dict(zip(table.names, row, strict=True)) for row in batch.get(table.name, Rows()).whole(table))


def _kind(form: Form, item: str) -> Kind:
    """Text can hold anything, so an item that changed its kind between versions becomes text."""
    variants = form.variants(item)
    if all(each.numeric for each in variants):
        return "number"
    return "date" if all(each.kind == "date" for each in variants) else "text"


def _cell(kind: Kind, answer: Record | None) -> Any:
    if answer is None or answer["missing_reason"]:
        return None
    if kind == "number":
        return answer["value"]
    if kind == "date":
        return day_number(date.fromisoformat(answer["text"]))
    return answer["text"] if answer["value"] is None else f"{answer['value']:.15g}"
