from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest
from sqlalchemy import exc, func, select

from storage.database import URL_VARIABLE, Database, insert_missing, parse_url
from storage.database import database_url as study_url
from storage.errors import StorageError
from storage.migrate import migrate
from storage.settings import read_setting, write_setting
from storage.tables import Erasure, Invite, Setting
from tests.support.postgresql import server_programs, throwaway_postgresql
from tests.support.shared import require

NOON = datetime(2026, 3, 1, 12, tzinfo=UTC)


def write(database, **settings):
    with database.transaction() as session:
        for key, value in settings.items():
            write_setting(session, key, value)


def read(database, key):
    with database.snapshot() as session:
        return read_setting(session, key)


def test_a_transaction_keeps_everything_or_nothing(database):
    write(database, kept="1")
    with pytest.raises(ZeroDivisionError), database.transaction() as session:
        write_setting(session, "kept", "2")
        write_setting(session, "lost", "2")
        session.flush()
        raise ZeroDivisionError
    assert (read(database, "kept"), read(database, "lost")) == ("1", None)


def test_a_snapshot_sees_one_state_and_blocks_no_writer(database):
    write(database, first="old", second="old")
    with database.snapshot() as session:
        assert read_setting(session, "first") == "old"
        write(database, first="new", second="new", third="new")
        assert (read_setting(session, "second"), read_setting(session, "third")) == ("old", None)
    assert read(database, "second") == "new"


def test_a_snapshot_sees_nothing_uncommitted(database):
    with database.transaction() as session:
        session.add(Setting(key="pending", value="1"))
        session.flush()
        assert read(database, "pending") is None


def test_rows_that_are_already_there_are_passed_over(database):
    write(database, first="old")
    with database.transaction() as session:
        insert_missing(session, Setting, [])
        insert_missing(session, Setting, [{"key": key, "value": "new"} for key in ("first", "more", "more")])
    assert (read(database, "first"), read(database, "more")) == ("old", "new")


def test_references_are_enforced_and_errors_show_no_values(database):
    with pytest.raises(exc.IntegrityError) as refusal, database.transaction() as session:
        session.add(Invite(code_hash="private", participant="nobody", created_at=NOON))
    assert "private" not in str(refusal.value)


def test_a_time_comes_back_as_the_same_instant_in_utc(database):
    with database.transaction() as session:
        session.add(Erasure(at=NOON.astimezone(timezone(timedelta(hours=5, minutes=45)))))
    with database.snapshot() as session:
        at = session.scalar(select(Erasure.at))
    assert (at, at.utcoffset()) == (NOON, timedelta(0))


def test_the_database_works_on_after_scrubbing(database):
    write(database, kept="1")
    assert database.scrub()
    test_a_transaction_keeps_everything_or_nothing(database)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_scrubbing_leaves_no_trace_in_the_files(database):
    def on_disk():
        return b"".join(path.read_bytes() for path in database.file.parent.glob("study.db-wal"))

    write(database, erased="a private note")
    assert b"a private note" in on_disk()
    with database.transaction() as session:
        session.delete(session.get(Setting, "erased"))
    assert database.scrub()
    left = on_disk()
    database.close()
    assert b"a private note" not in left + database.file.read_bytes()


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_scrubbing_gives_way_to_a_reader_without_rewriting_the_file(database):
    write(database, first="1")
    log = database.file.with_name("study.db-wal")
    with database.snapshot() as session:
        session.get(Setting, "first")
        write(database, second="2")
        size = log.stat().st_size
        assert not database.scrub()
        assert log.stat().st_size == size
    assert database.scrub()


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_only_the_owner_can_read_the_files(database):
    modes = {path.name: path.stat().st_mode & 0o777 for path in database.file.parent.iterdir()}
    assert modes == {"study.db": 0o600, "study.db-wal": 0o600, "study.db-shm": 0o600}


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(StorageError, match=r"gone.study\.db cannot be created"):
        Database(parse_url(f"sqlite:///{tmp_path}/gone/study.db"))


def test_a_postgresql_crash_loses_nothing_and_connections_recover():
    require(server_programs(), "the PostgreSQL server is not installed")
    with throwaway_postgresql() as server:
        database = Database(parse_url(server.url))
        migrate(database)
        write(database, kept="1")
        with database.snapshot() as session:
            started = session.scalar(select(func.pg_postmaster_start_time()))
        server.restart()
        with database.snapshot() as session:
            assert session.scalar(select(func.pg_postmaster_start_time())) > started
        assert read(database, "kept") == "1"
        server.stop()
        with pytest.raises(StorageError, match="check that PostgreSQL is running") as refusal:
            migrate(database)
        database.close()
    assert database.url.password not in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_the_variable_replaces_the_study_file(monkeypatch):
    monkeypatch.setenv(URL_VARIABLE, " ")
    assert study_url(Path("50% of?")).database == str(Path("50% of?/study.db"))
    monkeypatch.setenv(URL_VARIABLE, " postgres://ana:p%40ss@localhost/study\n")
    url = study_url(Path("study"))
    assert (url.drivername, url.password, url.database) == ("postgresql+psycopg", "p@ss", "study")


@pytest.mark.parametrize(
    "text",
    [
        "hunter2",
        "mysql://a:hunter2@localhost/b",
        "postgresql://a:hunter2@localhost:x/b",
        "sqlite:///:memory:",
    ],
)
def test_a_bad_address_is_refused_without_its_password(text):
    with pytest.raises(StorageError, match=URL_VARIABLE) as refusal:
        parse_url(text)
    assert "hunter2" not in str(refusal.value)
