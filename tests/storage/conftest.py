import pytest

from storage.database import Database
from storage.migrate import migrate


@pytest.fixture
def empty_database(database_url):
    database = Database(database_url)
    yield database
    database.close()


@pytest.fixture
def database(empty_database):
    migrate(empty_database)
    return empty_database
