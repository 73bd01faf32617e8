"""Single values that belong to the whole study."""

from sqlmodel import Session, select

from storage.database import insert_missing
from storage.tables import Setting

KEY_FINGERPRINT = "key_fingerprint"
BOT_USERNAME = "bot_username"
ALLOCATED = "allocated"
SIMULATED = "simulated"
PROTOCOL = "protocol"
LISTENING_AT = "listening_at"


def read_setting(session: Session, key: str) -> str | None:
    row = session.get(Setting, key)
    return row.value if row else None


def lock_setting(session: Session, key: str, initial: str) -> Setting:
    """The setting's row, created if need be, held until the transaction ends."""
    insert_missing(session, Setting, [{"key": key, "value": initial}])
    locked = select(Setting).where(Setting.key == key).with_for_update()
    # A copy that this session read before it had the lock may be out of date.
    return session.exec(locked.execution_options(populate_existing=True)).one()


def write_setting(session: Session, key: str, value: str) -> None:
    lock_setting(session, key, value).value = value
