"""SPSS and Stata files, with variable and value labels."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyreadstat

from research.exports.arrow import arrow_table, schema_of
from research.exports.catalogue import Catalogue, free_name
from research.exports.formats.wide import WideForm, whole_responses
from research.exports.table import Column, Rows, Table

# The library writes a file only whole, so a table beyond this many cells is split to bound the memory.
MOST_CELLS = 4_000_000


class _LabelledWriter:
    suffix: str
    longest_name: int
    longest_label: int

    def __init__(self, folder: Path, catalogue: Catalogue) -> None:
        self._folder, self._simulated = folder, catalogue.simulated
        self._wide = {id: WideForm(form) for id, form in catalogue.forms.items()}
        self._tables = catalogue.tables | {each.table.name: each.table for each in self._wide.values()}
        self._waiting: dict[str, list[Any]] = {name: [] for name in self._tables}
        self._parts = dict.fromkeys(self._tables, 0)

    def write(self, batch: dict[str, Rows]) -> None:
        wide = {each.table.name: Rows() for each in self._wide.values()}
        for response in whole_responses(batch):
            form = self._wide[response.about["instrument"]]
            wide[form.table.name].own.append(form.row(response))
        for name, rows in (batch | wide).items():
            table, waiting = self._tables[name], self._waiting[name]
            if rows.own:
                if sum(map(len, waiting)) * len(table.columns) >= MOST_CELLS:
                    self._flush(table)
                waiting.append(arrow_table(table, rows))

    def finish(self, notes: list[str]) -> list[str]:
        for table in self._tables.values():
            self._flush(table)
        return [
            f"{name} is large, so it comes in {parts} files:"
            f" append {name}-2{self.suffix} and any others to {name}{self.suffix}."
            for name, parts in self._parts.items()
            if parts > 1
        ]

    def close(self) -> None:
        """No file stays open between batches."""

    def _flush(self, table: Table) -> None:
        self._parts[table.name] += 1
        part, waiting = self._parts[table.name], self._waiting[table.name]
        data = pa.concat_tables([schema_of(table).empty_table(), *waiting])
        waiting.clear()
        taken: set[str] = set()
        columns = {free_name(column.name, taken, self.longest_name): column for column in table.columns}
        frame = pd.DataFrame({name: _series(each, data[each.name]) for name, each in columns.items()})
        path = self._folder / f"{table.name}{f'-{part}' if part > 1 else ''}{self.suffix}"
        title = _cut(f"{'SIMULATED. ' * self._simulated}A row is {table.row_is}", 64)
        self._save(frame, path, title, columns)

    def _labels(self, columns: dict[str, Column]) -> dict[str, str | None]:
        return {name: _cut(column.meaning, self.longest_label) for name, column in columns.items()}

    def _save(self, frame: pd.DataFrame, path: Path, title: str, columns: dict[str, Column]) -> None:
        raise NotImplementedError


class SpssWriter(_LabelledWriter):
    suffix, longest_name, longest_label = ".sav", 64, 255
    _FORMATS = (
        ("date", "SDATE10"),
        ("utc", "DATETIME20"),
        ("local", "DATETIME20"),
        ("integer", "F8.0"),
        ("boolean", "F1.0"),
    )
    _SECONDS_TO_1970 = 12_219_379_200

    def _save(self, frame: pd.DataFrame, path: Path, title: str, columns: dict[str, Column]) -> None:
        for name, column in columns.items():
            if column.kind in ("date", "utc", "local"):
                frame[name] = frame[name] * (86_400 if column.kind == "date" else 1) + self._SECONDS_TO_1970
        formats = dict(self._FORMATS)
        pyreadstat.write_sav(
            frame,
            path,
            file_label=title,
            column_labels=self._labels(columns),
            variable_value_labels=_value_labels(columns),
            variable_format={
                name: formats[each.kind] for name, each in columns.items() if each.kind in formats
            },
            row_compress=True,
        )


class StataWriter(_LabelledWriter):
    suffix, longest_name, longest_label = ".dta", 32, 80
    _DAYS_TO_1970 = 3653

    def _save(self, frame: pd.DataFrame, path: Path, title: str, columns: dict[str, Column]) -> None:
        formats = {}
        for name, column in columns.items():
            if column.kind == "date":
                frame[name], formats[name] = frame[name] + self._DAYS_TO_1970, "%td"
            elif column.kind in ("utc", "local"):
                frame[name], formats[name] = (frame[name] + self._DAYS_TO_1970 * 86_400) * 1000, "%tc"
        pyreadstat.write_dta(
            frame,
            path,
            file_label=title,
            column_labels=self._labels(columns),
            variable_value_labels=_value_labels(columns),
            variable_format=formats,
            # The next format only adds room for more variables, and R's haven loses its long texts.
            version=14,
        )


def _series(column: Column, values: Any) -> Any:
    """Text or plain numbers, so that a column has the same type whether it is full or empty."""
    if column.kind in ("name", "text"):
        return values.fill_null("").to_pandas().astype("string")
    if column.kind in ("date", "utc", "local"):
        values = values.cast(pa.int32() if column.kind == "date" else pa.int64())
    return values.cast(pa.float64()).to_pandas()


def _value_labels(columns: dict[str, Column]) -> dict[str, Any]:
    coded = {
        name: {0: "No", 1: "Yes"} if each.kind == "boolean" else each.values for name, each in columns.items()
    }
    return {
        name: {code: _cut(label, 120) for code, label in labels.items()}
        for name, labels in coded.items()
        if labels and columns[name].kind in ("number", "boolean")
    }


def _cut(text: str, most_bytes: int) -> str:
    return " ".join(text.split()).encode()[:most_bytes].decode(errors="ignore")
