"""Moves everything encrypted in the database from one key to another, inside the caller's transaction."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import Column, bindparam, delete, select, update
from sqlmodel import Session, SQLModel, col

from storage.database import PASSING_FAULTS, Database
from storage.keys import Keys
from storage.tables import Chat, Inbox, Outbox

BATCH = 500
LOST_TEXT = "[lost with the study's earlier key]"
# People's own words leave a mark, so that nobody takes the gap for a skipped question.
_MARKED_WHEN_LOST = ("sealed_text", "sealed_note")


def sealed_columns() -> list[Column[Any]]:
    tables = SQLModel.metadata.sorted_tables
    return [column for table in tables for column in table.columns if column.name.startswith("sealed_")]


def reseal(session: Session, old: Keys, new: Keys) -> int:
    """Returns how many values there were."""
    chat = SQLModel.metadata.tables["chat"].columns
    _rewrite(session, chat.sealed_chat_id, chat.lookup, lambda sealed: new.lookup(old.unseal(sealed)))
    return sum(
        _rewrite(session, column, column, lambda sealed: new.seal(old.unseal(sealed)))
        for column in sealed_columns()
    )


def give_up_sealed(session: Session, new: Keys) -> int:
    """Removes what only a lost key could read. Returns how many values that was."""
    lost = 0
    for spent in (
        delete(Outbox).where(col(Outbox.sealed_payload).is_not(None)),
        delete(Inbox).where(col(Inbox.sealed_payload).is_not(None)),
        delete(Chat),
    ):
        lost += session.exec(spent).rowcount
    for column in sealed_columns():
        mark = new.seal(LOST_TEXT) if column.name in _MARKED_WHEN_LOST else None
        lost += session.exec(update(column.table).where(column.is_not(None)).values({column: mark})).rowcount
    return lost


def clear_old_ciphertext(database: Database) -> bool:
    """False if a reader was in the way."""
    if database.file:
        return database.scrub()
    # A plain VACUUM leaves old rows' bytes in their pages, and the planner's statistics keep samples.
    names = ", ".join(sorted({f'"{column.table.name}"' for column in sealed_columns()}))
    try:
        with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.detach()
            connection.exec_driver_sql("SET lock_timeout = '10s'")
            connection.exec_driver_sql(f"VACUUM (FULL, ANALYZE) {names}")
    except PASSING_FAULTS:
        return False
    return True


def _rewrite(session: Session, source: Column[Any], target: Column[Any], change: Callable[[str], str]) -> int:
    connection, (key,) = session.connection(), source.table.primary_key
    first = select(key, source).where(source.is_not(None)).order_by(key).limit(BATCH)
    write = update(source.table).where(key == bindparam("row")).values({target: bindparam("changed")})
    query, count = first, 0
    while rows := connection.execute(query).all():
        connection.execute(write, [{"row": row, "changed": change(sealed)} for row, sealed in rows])
        query, count = first.where(key > rows[-1][0]), count + len(rows)
    return count
