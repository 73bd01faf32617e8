from datetime import UTC, datetime

import pytest
from sqlalchemy import exc, text
from sqlmodel import select

from storage.audit import PARTICIPANT, SYSTEM, audit
from storage.tables import AuditEntry

NOON = datetime(2026, 3, 1, 12, tzinfo=UTC)
CONSENT = (NOON, PARTICIPANT, "consent", "P1", "version 1")
EXPORT = (NOON, SYSTEM, "export", None, "csv")
BLANK = "UPDATE audit SET participant = NULL, detail = ''"


@pytest.fixture
def logged(database):
    for entry in (CONSENT, EXPORT):
        with database.transaction() as session:
            audit(session, *entry)
    return database


def entries(database):
    with database.snapshot() as session:
        rows = session.exec(select(AuditEntry).order_by(AuditEntry.id))
        return [(row.at, row.actor, row.action, row.participant, row.detail) for row in rows]


def test_the_log_is_append_only(logged):
    changes = [
        "DELETE FROM audit",
        "DELETE FROM audit WHERE participant = 'P1'",
        "UPDATE audit SET participant = 'P2' WHERE participant = 'P1'",
        "UPDATE audit SET participant = NULL, detail = 'version 2' WHERE participant = 'P1'",
        f"{BLANK} WHERE participant IS NULL",
        *(
            f"{BLANK}, {also} WHERE participant = 'P1'"
            for also in ("id = 9", "at = '2020-01-01 00:00:00'", "actor = 'other'", "action = 'other'")
        ),
        *([] if logged.file else ["TRUNCATE audit"]),
    ]
    for change in changes:
        with pytest.raises(exc.DBAPIError, match="append-only"), logged.transaction() as session:
            session.connection().execute(text(change))
    assert entries(logged) == [CONSENT, EXPORT]


def test_erasure_may_blank_who_an_entry_was_about(logged):
    with logged.transaction() as session:
        session.connection().execute(text(f"{BLANK} WHERE participant = 'P1'"))
    assert entries(logged) == [(NOON, PARTICIPANT, "consent", None, ""), EXPORT]
