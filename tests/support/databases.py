"""Empty databases for tests. Each fixture gives a URL that `storage.database.Database` takes.

`str(url)` hides the password: give another process `url.render_as_string(hide_password=False)`.
"""

import os
import secrets

import pytest
from sqlalchemy import URL, NullPool, create_engine

from storage.database import DATABASE_FILE, parse_url
from tests.support.postgresql import SERVER_VARIABLE
from tests.support.shared import require


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return URL.create("sqlite", database=str(tmp_path / DATABASE_FILE))
    return request.getfixturevalue("postgresql_url")


@pytest.fixture
def postgresql_url():
    server = os.environ.get(SERVER_VARIABLE)
    require(
        server, f"{SERVER_VARIABLE} is not set; `python -m tests.support.postgresql -- make test` sets it"
    )
    admin = create_engine(parse_url(server), isolation_level="AUTOCOMMIT", poolclass=NullPool)
    name = f"cyclenote_test_{secrets.token_hex(8)}"
    with admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE template0")
    yield admin.url.set(database=name)
    with admin.connect() as connection:
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
