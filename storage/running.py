"""Who is using a study's database: its bot's workers, or one command that needs it alone."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Connection, func, select

from storage.database import PASSING_FAULTS, URL_VARIABLE, Database
from storage.errors import StorageError

RUNNING_LOCK = 0x6379_0052
POLLING_LOCK = 0x6379_0053
RENEW_SECONDS = 1.0

_SECOND_WORKER = (
    "another Cyclenote process is already running this study: stop it first,"
    f" or set {URL_VARIABLE} to a PostgreSQL database, which several workers can share."
)
_HELD_ALONE = "the study's key is being changed or a backup restored: start again when that has finished."
_BOT_RUNS = "the study's bot is running: stop every `cyclenote run` of this study, then try again."


@contextmanager
def as_worker(database: Database, renew_seconds: float = RENEW_SECONDS) -> Iterator[None]:
    """Held while a bot runs. SQLite allows one worker, PostgreSQL any number."""
    if database.file:
        with _file_lock(database.file, _SECOND_WORKER):
            yield
        return
    share, stop = ServerLock(database, shared=True), threading.Event()
    share.take_or_refuse(_HELD_ALONE)
    database.is_shared_by_workers = True
    keeper = threading.Thread(target=share.keep, args=(stop, renew_seconds), name="running", daemon=True)
    keeper.start()
    try:
        yield
    finally:
        stop.set()
        # A server that has gone silent must not hold up the shutdown.
        keeper.join(timeout=1)


@contextmanager
def alone(database: Database) -> Iterator[None]:
    """Refuses while a bot runs, and keeps one from starting."""
    if database.file:
        with _file_lock(database.file, _BOT_RUNS):
            yield
        return
    lock = ServerLock(database, shared=False)
    lock.take_or_refuse(_BOT_RUNS)
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _file_lock(file: Path, refusal: str) -> Iterator[None]:
    path = Path(f"{file.resolve()}.lock")
    lock = FileLock(path, mode=0o600, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise StorageError(refusal) from None
    except OSError as error:
        mend = "run Cyclenote as the user who owns the study"
        raise StorageError(f"{path} cannot be written ({error.strerror}): {mend}.") from None
    try:
        yield
    finally:
        lock.release()


class ServerLock:
    """An advisory lock on a connection of its own, so that it goes when the process dies."""

    def __init__(self, database: Database, key: int = RUNNING_LOCK, *, shared: bool) -> None:
        self._database, self._key, self._shared = database, key, shared
        self._connection: Connection | None = None
        self._is_held = False
        # A cancelled caller may release while its earlier `hold` is still running in another thread.
        self._one_call = threading.RLock()

    def take_or_refuse(self, refusal: str) -> None:
        try:
            taken = self._take()
        except PASSING_FAULTS:
            self.release()
            mend = f"check that PostgreSQL is running and that {URL_VARIABLE} is right"
            raise StorageError(f"the database cannot be reached: {mend}.") from None
        if not taken:
            self.release()
            raise StorageError(refusal)

    def keep(self, stop: threading.Event, seconds: float) -> None:
        """Takes the lock again whenever the server has lost it, as in a restart."""
        while not stop.wait(seconds):
            with suppress(*PASSING_FAULTS):
                self.hold()
        self.release()

    def hold(self) -> bool:
        """Whether this process has the lock, taking it if it is free."""
        with self._one_call:
            try:
                if self._connection and self._is_held:
                    return bool(self._connection.scalar(select(1)))
                return self._take()
            except PASSING_FAULTS:
                self.release()
                raise

    def release(self) -> None:
        with self._one_call:
            connection, self._connection, self._is_held = self._connection, None, False
        if connection is None:
            return
        # Closing would free it too, but only a moment later.
        if not connection.invalidated:
            with suppress(*PASSING_FAULTS):
                connection.execute(select(func.pg_advisory_unlock_all()))
        connection.invalidate()
        connection.close()

    def _take(self) -> bool:
        if self._connection is None:
            self._connection = self._database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        attempt = func.pg_try_advisory_lock_shared if self._shared else func.pg_try_advisory_lock
        self._is_held = bool(self._connection.scalar(select(attempt(self._key))))
        return self._is_held
