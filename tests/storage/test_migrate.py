import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import exc, inspect
from sqlmodel import SQLModel

from storage.errors import StorageError
from storage.migrate import MIGRATIONS, alembic_config, migrate, schema_revision
from storage.settings import write_setting
from storage.tables import Invite, Participant

HEAD = ScriptDirectory.from_config(alembic_config()).get_current_head()
NOON = datetime(2026, 3, 1, 12, tzinfo=UTC)
ADD_A_TABLE = "op.create_table('later', sa.Column('id', sa.Integer()))"
sqlite_only = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.fixture
def next_release(tmp_path):
    def with_migration(*lines):
        folder = shutil.copytree(MIGRATIONS, tmp_path / "100% migrations")
        head = f"import sqlalchemy as sa\nfrom alembic import op\nrevision, down_revision = 'next', {HEAD!r}"
        (folder / "versions" / "next.py").write_text("\n    ".join([f"{head}\ndef upgrade():", *lines]))
        return folder

    return with_migration


def invite_someone(database):
    with database.transaction() as session:
        session.add(Participant(code="P1", seed=1, invited_at=NOON, updated_at=NOON))
        session.flush()
        session.add(Invite(code_hash="hash", participant="P1", created_at=NOON))


def test_migrations_give_exactly_the_schema_of_the_models(database):
    with database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, SQLModel.metadata) == []
        # Alembic compares neither primary keys nor whether SQLite may reuse an id.
        for name, table in SQLModel.metadata.tables.items():
            primary_key = inspect(connection).get_pk_constraint(name)["constrained_columns"]
            assert primary_key == table.primary_key.columns.keys()
            if database.file:
                sql = connection.exec_driver_sql("SELECT sql FROM sqlite_master WHERE name = ?", (name,))
                assert ("AUTOINCREMENT" in sql.scalar()) == table.dialect_options["sqlite"]["autoincrement"]


def test_a_newer_schema_is_refused_and_left_alone(database, next_release):
    migrate(database, next_release(ADD_A_TABLE))
    with pytest.raises(StorageError, match=r"newer Cyclenote \(schema next\)"):
        migrate(database)
    assert schema_revision(database) == "next"


def test_a_failed_upgrade_changes_nothing(database, next_release):
    with pytest.raises(exc.DBAPIError):
        migrate(database, next_release(ADD_A_TABLE, "op.execute('not SQL')"))
    assert schema_revision(database) == HEAD
    assert not inspect(database.engine).has_table("later")


def test_altering_a_table_keeps_the_rows_that_refer_to_it(database, next_release):
    invite_someone(database)
    alter = "with op.batch_alter_table('participant') as table: table.alter_column('seed', nullable=True)"
    migrate(database, next_release(alter))
    with database.transaction() as session:
        assert session.get(Invite, "hash").participant == "P1"
        session.delete(session.get(Participant, "P1"))
    with database.snapshot() as session:
        assert session.get(Invite, "hash") is None


@sqlite_only
def test_an_upgrade_that_breaks_a_reference_is_undone(database, next_release):
    invite_someone(database)
    with pytest.raises(StorageError, match="table invite"):
        migrate(database, next_release("op.execute('DELETE FROM participant')"))
    assert schema_revision(database) == HEAD


@sqlite_only
def test_sqlite_is_copied_before_an_upgrade_and_only_then(database, next_release):
    with database.transaction() as session:
        write_setting(session, "name", "before")
    migrate(database)
    assert list(database.file.parent.glob("*before-upgrade*")) == []
    migrate(database, next_release("op.execute('DELETE FROM setting')"))
    copy = database.file.with_name(f"study.db.before-upgrade-{HEAD}")
    assert copy.stat().st_mode & 0o777 == 0o600
    with closing(sqlite3.connect(copy)) as connection:
        assert connection.execute("SELECT value, version_num FROM setting, alembic_version").fetchall() == [
            ("before", HEAD)
        ]


@sqlite_only
def test_a_file_that_is_no_database_is_named_and_left_alone(empty_database):
    empty_database.file.write_text("participant,score\n" * 100)
    with pytest.raises(StorageError, match=r"study\.db cannot be opened .*restore a backup"):
        migrate(empty_database)
    assert empty_database.file.read_text() == "participant,score\n" * 100


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_workers_starting_together_all_come_up(empty_database):
    code = (
        "from storage.database import Database, parse_url; from storage.migrate import migrate\n"
        "print(flush=True); migrate(Database(parse_url(input())))"
    )
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-c", code], **options) as first,
        subprocess.Popen([sys.executable, "-c", code], **options) as second,
    ):
        for worker in (first, second):
            worker.stdout.readline()
        for worker in (first, second):
            print(empty_database.url.render_as_string(hide_password=False), file=worker.stdin, flush=True)
    assert (first.returncode, second.returncode, schema_revision(empty_database)) == (0, 0, HEAD)
