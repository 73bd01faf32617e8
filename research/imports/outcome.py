"""What an import did, or would do, and the one transaction that it does it in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from sqlmodel import Session

from scheduler.people.enrolment import Invitation
from scheduler.study.study import Study
from storage.database import PASSING_FAULTS
from storage.errors import SecretKeyError, StorageError
from storage.settings import KEY_FINGERPRINT, lock_setting

# How many rows a preview shows as they were understood.
SAMPLE_ROWS = 3


@dataclass(frozen=True)
class Outcome:
    is_empty: bool
    lines: Sequence[str]
    # Each with its external id.
    invitations: Sequence[tuple[Invitation, str]] = ()


@contextmanager
def import_session(study: Study, *, save: bool) -> Iterator[Session]:
    """A preview only reads."""
    fingerprint = study.keys.fingerprint
    try:
        with study.database.transaction() if save else study.database.snapshot() as session:
            # The lock also makes two imports, or an import and a change of key, take turns.
            if save and lock_setting(session, KEY_FINGERPRINT, fingerprint).value != fingerprint:
                raise SecretKeyError("nothing was imported, as the study's key has just changed: try again.")
            yield session
    except PASSING_FAULTS:
        raise StorageError("the database is busy, full or unreachable: run the import again.") from None
