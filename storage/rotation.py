"""Changes a study's key.

The new key is safe on disk before the database changes, and the database changes in one transaction.
So wherever this is cut short, one of the two keys opens everything, and running it again finishes it.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from storage.audit import COMMAND_LINE, audit
from storage.database import PASSING_FAULTS, Database
from storage.durable import rename, whole_file
from storage.errors import SecretKeyError, StorageError
from storage.keys import KEY_FILE, KEY_VARIABLE, NEW_KEY_FILE, SHORTEST_KEY, Keys, new_secret, read_secret
from storage.resealing import clear_old_ciphertext, give_up_sealed, reseal
from storage.running import alone
from storage.settings import KEY_FINGERPRINT, lock_setting, read_setting

NEW_KEY_VARIABLE = "CYCLENOTE_NEW_KEY"


@dataclass(frozen=True)
class Rotation:
    # None when this only finished a rotation that had been cut short.
    values: int | None
    # None when the key is in the environment.
    key_file: Path | None
    retired_key_file: Path | None
    scrubbed: bool


def retired_key_file(folder: Path, fingerprint: str) -> Path:
    return folder / f"{KEY_FILE}.retired-{fingerprint}"


def rotate_key(
    database: Database, folder: Path, now: datetime, *, before_giving_up: Callable[[], None] | None = None
) -> Rotation:
    """Passing `before_giving_up` says that the old key is lost, so what it encrypted is to be given up."""
    in_file = not os.environ.get(KEY_VARIABLE, "").strip()
    with alone(database):
        with database.snapshot() as session:
            in_force = read_setting(session, KEY_FINGERPRINT)
        try:
            secret, values = _waiting_secret(folder, in_file), None
            if secret is None or Keys(secret).fingerprint != in_force:
                old = _old_keys(folder, in_force, lost=before_giving_up is not None)
                if before_giving_up:
                    before_giving_up()
                secret = secret or new_secret()
                if in_file:
                    _write_key(folder / NEW_KEY_FILE, f"{secret}\n".encode())
                values = _change_database(database, old, Keys(secret), now)
            retired = _put_in_place(folder, secret) if in_file else None
        except OSError as error:
            mend = "mend that, then run this again to finish"
            raise StorageError(
                f"{error.filename or folder} cannot be written ({error.strerror}): {mend}."
            ) from None
        except PASSING_FAULTS:
            mend = "check that it runs and has disk space, then run this again to finish"
            raise StorageError(f"the database could not be changed: {mend}.") from None
        return Rotation(
            values, folder / KEY_FILE if in_file else None, retired, clear_old_ciphertext(database)
        )


def _waiting_secret(folder: Path, in_file: bool) -> str | None:
    """The key that an unfinished rotation chose, or else the one that the user did."""
    if in_file and (folder / NEW_KEY_FILE).exists():
        return (folder / NEW_KEY_FILE).read_text(encoding="utf-8").strip()
    secret = os.environ.get(NEW_KEY_VARIABLE, "").strip()
    if len(secret) < SHORTEST_KEY and (secret or not in_file):
        raise SecretKeyError(
            f"{NEW_KEY_VARIABLE} must hold the key that is to replace {KEY_VARIABLE}:"
            " make one with `openssl rand -hex 32`, store it safely, and set it."
        )
    return secret or None


def _old_keys(folder: Path, in_force: str | None, *, lost: bool) -> Keys | None:
    try:
        keys = Keys(read_secret(folder))
    except SecretKeyError:
        # A key that merely cannot be read by this user is not lost.
        if lost and (os.access(folder / KEY_FILE, os.R_OK) or not (folder / KEY_FILE).exists()):
            return None
        raise
    fits, place = in_force in (None, keys.fingerprint), f"the key in {KEY_VARIABLE} or {folder / KEY_FILE}"
    if fits and lost:
        raise SecretKeyError(f"{place} is this study's, so nothing is lost: leave out --old-key-lost.")
    if not fits and not lost:
        raise SecretKeyError(f"{place} is not this study's: put its own key back, or see --old-key-lost.")
    return keys if fits else None


def _change_database(database: Database, old: Keys | None, new: Keys, now: datetime) -> int:
    with database.transaction() as session:
        lock_setting(session, KEY_FINGERPRINT, "").value = new.fingerprint
        values = reseal(session, old, new) if old else give_up_sealed(session, new)
        audit(
            session, now, COMMAND_LINE, "rotate_key" if old else "replace_lost_key", detail=f"{values} values"
        )
    return values


def _put_in_place(folder: Path, secret: str) -> Path | None:
    """Keeps the key it replaces, which earlier backups need."""
    current, retired = folder / KEY_FILE, None
    try:
        old = read_secret(folder)
    except SecretKeyError:
        old = None
    if old not in (None, secret):
        retired = retired_key_file(folder, Keys(str(old)).fingerprint)
        _write_key(retired, current.read_bytes())
    _write_key(folder / NEW_KEY_FILE, f"{secret}\n".encode())
    rename(folder / NEW_KEY_FILE, current)
    return retired


def _write_key(path: Path, content: bytes) -> None:
    with whole_file(path) as file:
        file.write(content)
