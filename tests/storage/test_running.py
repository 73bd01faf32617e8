import subprocess
import sys
import time

import pytest
from sqlalchemy import text

from storage.errors import StorageError
from storage.running import alone, as_worker

on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
HOLDERS = (
    "FROM pg_locks JOIN pg_database ON oid = database"
    " WHERE locktype = 'advisory' AND datname = current_database()"
)


def test_workers_and_a_lone_command_keep_each_other_out(database):
    with as_worker(database), pytest.raises(StorageError, match="bot is running"), alone(database):
        pass
    with alone(database), pytest.raises(StorageError), as_worker(database):
        pass
    with as_worker(database):
        pass


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_second_process_on_sqlite_is_refused_until_the_first_is_killed(database):
    code = (
        "import sys; from storage.database import *; from storage.running import as_worker\n"
        "with as_worker(Database(parse_url(sys.argv[1]))): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, str(database.url)], **pipes) as first:
        first.stdout.readline()
        with pytest.raises(StorageError, match="already running this study"), as_worker(database):
            pass
        first.kill()
    with as_worker(database):
        pass


@on_postgresql
def test_postgresql_workers_share_and_take_the_lock_again_after_losing_it(database):
    with as_worker(database, renew_seconds=0.02), as_worker(database, renew_seconds=0.02):
        before = holders(database)
        assert len(before) == 2
        with database.transaction() as session:
            session.connection().execute(text(f"SELECT pg_terminate_backend(pid) {HOLDERS}"))
        wait_until(lambda: len(holders(database) - before) == 2)
    assert holders(database) == set()


def holders(database):
    with database.snapshot() as session:
        return set(session.connection().scalars(text(f"SELECT pid {HOLDERS}")))


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
