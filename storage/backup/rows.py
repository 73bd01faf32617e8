"""Rows as lines of JSON. Tables are taken as the database has them, so any release's schema will do."""

import json
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, date, datetime, time
from itertools import islice
from typing import IO, Any

from sqlalchemy import JSON, Column, Connection, Date, DateTime, MetaData, Table, Time, func, select, text

BATCH = 2000
_PARSERS: dict[type, Callable[[str], Any]] = {
    DateTime: datetime.fromisoformat,
    Date: date.fromisoformat,
    Time: time.fromisoformat,
}


def tables_of(connection: Connection) -> list[Table]:
    """Each comes after those it refers to."""
    metadata = MetaData()
    metadata.reflect(connection)
    for column in (column for table in metadata.tables.values() for column in table.columns):
        if isinstance(column.type, JSON):
            column.type.none_as_null = bool(column.nullable)
    return [table for table in metadata.sorted_tables if table.name != "alembic_version"]


def dump_rows(connection: Connection, table: Table, out: IO[bytes]) -> int:
    encode, count = json.JSONEncoder(default=_as_text, separators=(",", ":")).encode, 0
    query = select(table).order_by(*table.primary_key).execution_options(yield_per=BATCH)
    with connection.execute(query) as rows:
        for batch in rows.partitions(BATCH):
            out.write("".join(f"{encode(tuple(row))}\n" for row in batch).encode())
            count += len(batch)
    return count


def load_rows(connection: Connection, table: Table, columns: Sequence[str], lines: Iterable[bytes]) -> None:
    parsers = {name: parse for name in columns if (parse := _parser(table.columns[name]))}
    remaining = iter(lines)
    while batch := [dict(zip(columns, json.loads(line), strict=True)) for line in islice(remaining, BATCH)]:
        for name, parse in parsers.items():
            for row in batch:
                row[name] = row[name] and parse(row[name])
        connection.execute(table.insert(), batch)


def last_id(connection: Connection, table: Table) -> int | None:
    if "id" not in table.columns or table.autoincrement_column is None:
        return None
    if connection.dialect.name == "sqlite":
        counter = "SELECT seq FROM sqlite_sequence WHERE name = :name"
    else:
        counter = "SELECT pg_sequence_last_value(pg_get_serial_sequence(:name, 'id'))"
    highest = connection.scalar(select(func.max(table.columns.id)))
    return max(connection.scalar(text(counter), {"name": table.name}) or 0, highest or 0)


def continue_ids_after(connection: Connection, table: Table, last: int) -> None:
    values = {"name": table.name, "last": last}
    if connection.dialect.name == "sqlite":
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        connection.execute(text("INSERT INTO sqlite_sequence (name, seq) VALUES (:name, :last)"), values)
    else:
        connection.execute(text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"), values)


def _as_text(value: date | time) -> str:
    if isinstance(value, datetime):
        # SQLite keeps UTC without saying so.
        value = value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)
    return value.isoformat()


def _parser(column: Column[Any]) -> Callable[[str], Any] | None:
    return next((parse for kind, parse in _PARSERS.items() if isinstance(column.type, kind)), None)
