from concurrent.futures import ThreadPoolExecutor

import pytest

from storage.settings import lock_setting, read_setting, write_setting
from storage.tables import Setting


def add_one(database):
    with database.transaction() as session:
        row = lock_setting(session, "count", "0")
        row.value = str(int(row.value) + 1)
        return int(row.value)


def test_a_setting_is_absent_then_written_then_replaced(database):
    with database.transaction() as session:
        assert read_setting(session, "name") is None
        write_setting(session, "name", "first")
        write_setting(session, "name", "second")
        assert lock_setting(session, "name", "unused").value == "second"
    with database.snapshot() as session:
        assert read_setting(session, "name") == "second"


def test_writers_take_turns_at_a_locked_setting(database):
    with ThreadPoolExecutor(4) as writers:
        assert sorted(writers.map(add_one, [database] * 20)) == list(range(1, 21))


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_locking_gives_the_latest_value_of_a_row_read_earlier(database):
    add_one(database)
    with database.transaction() as session:
        earlier = session.get(Setting, "count")
        assert (earlier.value, add_one(database)) == ("1", 2)
        assert lock_setting(session, "count", "0").value == "2"
