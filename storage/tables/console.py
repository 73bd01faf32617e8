"""Staff access to the console and its API. Passwords and tokens are stored only as hashes."""

import datetime as dt

from sqlmodel import Field, SQLModel

from storage.tables.columns import json_field, owned_by, row_id


class Account(SQLModel, table=True):
    name: str = Field(primary_key=True)
    role: str
    password_hash: str
    created_at: dt.datetime


class ConsoleSession(SQLModel, table=True):
    __tablename__ = "console_session"

    token_hash: str = Field(primary_key=True)
    account: str = owned_by("account.name")
    csrf_token: str
    expires_at: dt.datetime


class LoginFailure(SQLModel, table=True):
    __tablename__ = "login_failure"

    id: int = row_id()
    key: str = Field(index=True)
    at: dt.datetime


class ApiToken(SQLModel, table=True):
    __tablename__ = "api_token"

    id: int = row_id()
    name: str
    token_hash: str = Field(unique=True)
    scopes: list[str] = json_field(list)
    created_at: dt.datetime
    revoked_at: dt.datetime | None = None
