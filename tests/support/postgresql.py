"""A throwaway PostgreSQL server on 127.0.0.1, for tests and benchmarks.

    python -m tests.support.postgresql -- COMMAND...

runs COMMAND with CYCLENOTE_TEST_POSTGRESQL naming the server, and removes the server afterwards.
"""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

SERVER_VARIABLE = "CYCLENOTE_TEST_POSTGRESQL"


class PostgresqlError(Exception):
    pass


def server_programs():
    """The folder that holds initdb and pg_ctl, or None. Debian keeps them off PATH."""
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    installed = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max((path.parent for path in installed), key=lambda path: float(path.parent.name), default=None)


class ThrowawayPostgresql:
    def __init__(self, programs, folder):
        self._programs = programs
        self._folder = folder
        self._port = _free_port()
        self._password = secrets.token_hex(12)
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        self.url = f"postgresql://postgres:{self._password}@127.0.0.1:{self._port}/postgres"

    def create(self, durable):
        (self._folder / "password").write_text(self._password)
        if self._user:
            for path in (self._folder, self._folder / "password"):
                shutil.chown(path, self._user)
        login = ["--username=postgres", "--pwfile=password", "--auth=password"]
        self._run("initdb", *login, "--encoding=UTF8", "--locale=C", "--no-sync")
        with (self._folder / "data" / "postgresql.conf").open("a") as settings:
            settings.write(
                f"listen_addresses = '127.0.0.1'\nport = {self._port}\nunix_socket_directories = ''\n"
                f"max_connections = 200\nfsync = {'on' if durable else 'off'}\n"
            )

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log=server.log")

    def stop(self):
        """Stop at once, as a crash would: the next start recovers from the write-ahead log."""
        if (self._folder / "data" / "postmaster.pid").exists():
            self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def restart(self):
        self.stop()
        self.start()

    def _run(self, program, *arguments):
        finished = subprocess.run(
            [self._programs / program, "--pgdata", self._folder / "data", *arguments],
            cwd=self._folder,
            user=self._user,
            group=self._user,
            capture_output=True,
            text=True,
        )
        if finished.returncode:
            log = self._folder / "server.log"
            ending = log.read_text()[-2000:] if log.exists() else ""
            raise PostgresqlError(f"{program} failed: {finished.stderr}{ending}")


@contextmanager
def throwaway_postgresql(*, durable=True):
    """A running server. Without `durable` it never waits for the disk, so do not benchmark that one."""
    programs = server_programs()
    if programs is None:
        raise PostgresqlError("PostgreSQL's initdb is not on PATH: install the PostgreSQL server.")
    # The postgres user may be shut out of root's own TMPDIR.
    parent = "/tmp" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="cyclenote-postgresql-", dir=parent) as folder:
        server = ThrowawayPostgresql(programs, Path(folder))
        try:
            server.create(durable)
            server.start()
            yield server
        finally:
            server.stop()


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def main(arguments):
    command = arguments[1:] if arguments[:1] == ["--"] else arguments
    if not command:
        return __doc__
    # The server is a daemon, so it would outlive an exit that skipped the clean-up.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    try:
        with throwaway_postgresql(durable=False) as server:
            return subprocess.call(command, env=os.environ | {SERVER_VARIABLE: server.url})
    except (PostgresqlError, FileNotFoundError) as error:
        return str(error)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
