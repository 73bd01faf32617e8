"""The codebook: every column, item and scale, and what to know before using them."""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from research.exports.catalogue import Catalogue
from research.exports.codings import scale_labels
from research.exports.formats.wide import wide_forms
from research.spreadsheet_text import as_text_cell
from scoring.description import item_remarks, scale_parts
from scoring.instrument import Item, Scale
from scoring.library import PARAPHRASE

HEADINGS = (
    "table",
    "name",
    "type",
    "meaning",
    "values",
    "instrument",
    "instrument_version",
    "wording_version",
    "language",
)
_TYPES = {"name": "text", "utc": "time, UTC", "local": "time, her clock"}
_KINDS = {
    "time": "value: minutes after midnight on her clock; text: the same as HH:MM",
    "instruction": "1 = she went on past it",
}
SIMULATED = "SIMULATED DATA: no real person gave these answers."
DEIDENTIFIED = (
    "De-identified: codes are fresh, each person's dates are moved back by her own number of weeks, and"
    " free text, outside ids, time zones, consent and protocol versions are left out. Every time is on her"
    " own clock, even where it is marked UTC. Cycle and symptom patterns can still identify someone to a"
    " person who knows them."
)


def cautions(catalogue: Catalogue) -> list[str]:
    forms = catalogue.forms.values()
    paraphrased = [form.id for form in forms if any(each.wording == PARAPHRASE for each in form.versions)]
    notes = (
        f"{each.id}, {each.language}: {each.wording_note}"
        for form in forms
        for each in form.versions
        if each.wording_note
    )
    lines = (
        catalogue.simulated and SIMULATED,
        catalogue.selection.deidentify and DEIDENTIFIED,
        paraphrased
        and f"The wording of {', '.join(paraphrased)} is a paraphrase."
        " The published validity evidence belongs to the original wording.",
        *dict.fromkeys(notes),
        *(caution for wide in wide_forms(catalogue).values() for caution in wide.cautions),
        "A positive screen is not a diagnosis. Quality markers never drop a row. Missing is never 0.",
    )
    return [line for line in lines if isinstance(line, str)]


def codebook_rows(catalogue: Catalogue, notes: list[str]) -> Iterator[tuple[str, ...]]:
    """Notes, then columns, then the items of `responses` and the scales of `scores` in every version."""
    yield "", "study", "note", f"{catalogue.study_name}. This export holds: {catalogue.holds}."
    yield from (("", "caution", "note", note) for note in notes)
    tables = [(table, table.columns, "") for table in catalogue.tables.values()]
    rest = "; its other columns are as in responses"
    tables += [(wide.table, tuple(wide.own_columns), rest) for wide in wide_forms(catalogue).values()]
    for table, columns, remark in tables:
        yield table.name, "", "table", f"A row is {table.row_is}{remark}"
        for column in columns:
            yield (
                table.name,
                column.name,
                _TYPES.get(column.kind, column.kind),
                column.meaning,
                _listed(column.values),
            )
    for form in catalogue.forms.values():
        for each in form.versions:
            version = (each.id, each.version, each.wording_version, each.language)
            about = (each.title, each.intro, f"Wording: {each.wording}", each.citation)
            yield "", each.id, "instrument", " | ".join(filter(None, about)), "", *version
            for item in each.items:
                yield "responses", item.id, f"item, {item.kind}", _asked(item), _answers(item), *version
            for scale in each.scales:
                yield "scores", scale.id, f"scale, {scale.method}", _scored(scale), _scores(scale), *version


def write_codebook(folder: Path, catalogue: Catalogue, notes: list[str]) -> None:
    with (folder / "codebook.csv").open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADINGS)
        for row in codebook_rows(catalogue, notes):
            writer.writerow([*map(as_text_cell, row), *[""] * (len(HEADINGS) - len(row))])


def _listed(labels: Mapping[Any, str]) -> str:
    return " | ".join(f"{code} = {label}" for code, label in labels.items())


def _asked(item: Item) -> str:
    check = f" [attention check: {item.expected} is right]" if item.expected is not None else ""
    follows = f" [depends on {', '.join(each.item for each in item.show_if)}]" if item.show_if else ""
    return f"{item.text}{check}{follows}" + "".join(f" [{remark}]" for remark in item_remarks(item))


def _answers(item: Item) -> str:
    if item.kind == "number":
        return "from {:g} to {:g}".format(*item.range)
    if item.kind in _KINDS:
        return _KINDS[item.kind]
    labels = _listed({option.code: option.label for option in item.options if not option.dont_know})
    return labels and f"codes: {labels}"


def _scored(scale: Scale) -> str:
    parts = (
        f"{scale.title}: from {scale_parts(scale)}",
        scale.reverse and f"reversed: {', '.join(scale.reverse)}",
        scale.higher_is and f"higher is {scale.higher_is}",
        scale.mid and f"the instrument's MID is {scale.mid:g}",
        scale.cutoff is not None and f"cut-off {scale.cutoff:g}",
    )
    return "; ".join(part for part in parts if isinstance(part, str))


def _scores(scale: Scale) -> str:
    return _listed(scale_labels(scale)) or "from {:g} to {:g}".format(*scale.range)
