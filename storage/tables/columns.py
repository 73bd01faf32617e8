"""Column kinds that several tables share. A column named `sealed_*` is encrypted with the study's key."""

from typing import Any

from sqlalchemy import JSON, BigInteger, Integer
from sqlmodel import Field

# SQLite numbers rows by itself only in a column declared INTEGER.
RowId: Any = BigInteger().with_variant(Integer(), "sqlite")

# Buttons and API cursors carry row ids, so an erased row's id must never come back.
NEVER_REUSE_IDS = {"sqlite_autoincrement": True}


def row_id() -> Any:
    return Field(default=None, primary_key=True, sa_type=RowId)


def owned_by(target: str, **options: Any) -> Any:
    """A reference whose row goes when its target is erased."""
    sa_type = {"sa_type": RowId} if target.endswith(".id") else {}
    return Field(foreign_key=target, ondelete="CASCADE", **sa_type, **options)


def json_field(empty: type) -> Any:
    return Field(default_factory=empty, sa_type=JSON)
