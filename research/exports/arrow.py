"""Rows as typed Arrow columns, from which CSV, Parquet and DataFrames are made."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from research.exports.table import Column, Kind, Row, Rows, Table

TYPES: dict[Kind, Any] = {
    "name": pa.string(),
    "text": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
    "utc": pa.timestamp("s", "UTC"),
    "local": pa.timestamp("s"),
}


def schema_of(table: Table) -> Any:
    return pa.schema(
        pa.field(each.name, TYPES[each.kind], metadata={"label": each.meaning}) for each in table.columns
    )


def arrays_of(columns: Sequence[Column], rows: list[Row]) -> dict[str, Any]:
    struct = pa.array(rows, pa.struct([(column.name, TYPES[column.kind]) for column in columns]))
    return {column.name: struct.field(column.name) for column in columns}


def owners_of(rows: Rows) -> Any:
    """For each row, the place of its shared values."""
    return pa.array(np.repeat(np.arange(len(rows.counts)), rows.counts))


def arrow_table(table: Table, rows: Rows) -> Any:
    if not rows.shared:
        return pa.table(arrays_of(table.columns, rows.own), schema_of(table))
    shared, owners = arrays_of([each for each in table.columns if each.shared], rows.shared), owners_of(rows)
    arrays = arrays_of([each for each in table.columns if not each.shared], rows.own)
    return pa.table(arrays | {name: array.take(owners) for name, array in shared.items()}, schema_of(table))
