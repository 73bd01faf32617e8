import shutil
from contextlib import ExitStack
from itertools import count

import pytest
from sqlalchemy import URL

from storage.database import Database
from storage.migrate import migrate
from tests.support.studies import START, new_study, study_file


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "study.db"
    database = Database(URL.create("sqlite", database=str(path)))
    migrate(database)
    database.close()
    return path


@pytest.fixture
def make(tmp_path, empty_database):
    """Opens a study from its rules and further keys of [study]; with no rules, from a template."""
    numbers = count()

    def make(rules=None, about="", *, template="default", now=START):
        folder = tmp_path / str(next(numbers))
        folder.mkdir()
        shutil.copy(empty_database, folder)
        text = rules and study_file(rules, about)
        return stack.enter_context(new_study(folder, text, template=template, now=now))

    with ExitStack() as stack:
        yield make
