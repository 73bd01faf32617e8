"""Checks of this machine: the database, the key, the disk, backups, and whatever the study itself reports."""

import os
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import exc

from bot.health import Level
from bot.monitoring.monitor import Monitor
from bot.monitoring.problems import BACKUP_PATIENCE, OVERDUE_AFTER, duration
from cyclenote.cli.doctor.findings import FAIL, OK, SKIPPED, WARN, Finding
from scheduler.study.limits import keep_to_accepted_limits
from scheduler.study.study import Study
from storage.database import Database
from storage.errors import SecretKeyError
from storage.keys import KEY_FILE, KEY_VARIABLE, Keys, read_secret
from storage.migrate import is_current
from storage.settings import KEY_FINGERPRINT, SEEN_AT, read_moment, read_setting

MEGABYTE = 2**20
LEAST_FREE, AMPLE_FREE = 50 * MEGABYTE, 500 * MEGABYTE


def check_database(database: Database) -> Finding:
    if database.file is None:
        return Finding("database", OK, "PostgreSQL answers, and the database is this study's.")
    if not os.access(database.file, os.W_OK):
        return Finding("database", FAIL, f"{database.file} cannot be written: run as the user who owns it.")
    try:
        with database.snapshot() as session:
            is_sound = session.connection().exec_driver_sql("PRAGMA quick_check(1)").scalar() == "ok"
    except exc.DatabaseError:
        is_sound = False
    if not is_sound:
        return Finding("database", FAIL, f"{database.file} is damaged: keep a copy, and restore a backup.")
    return Finding("database", OK, f"{database.file} is sound, and is this study's.")


def check_key(folder: Path, database: Database | None) -> Finding:
    try:
        fingerprint = Keys(read_secret(folder)).fingerprint
    except SecretKeyError as mistake:
        return Finding("key", FAIL, str(mistake))
    if database:
        with database.snapshot() as session:
            if read_setting(session, KEY_FINGERPRINT) not in (None, fingerprint):
                place = f"{KEY_VARIABLE} or {folder / KEY_FILE}"
                return Finding("key", FAIL, f"The key in {place} is not this study's: put its own key back.")
    return Finding("key", OK, "The key is there. Keep a copy of it on another machine.")


def check_disk(folder: Path, database: Database | None) -> Iterator[Finding]:
    file = database.file if database else None
    # An erasure rewrites the whole file.
    free, rewriting = shutil.disk_usage(file or folder).free, 2 * file.stat().st_size if file else 0
    verdict = FAIL if free < LEAST_FREE else WARN if free < AMPLE_FREE + rewriting else OK
    fix = "" if verdict == OK else f" Make room for at least {(AMPLE_FREE + rewriting) // MEGABYTE:,} MB."
    yield Finding("disk", verdict, f"{free // MEGABYTE:,} MB are free.{fix}")
    if os.name == "posix" and folder.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO):
        yield Finding("disk", WARN, f"Other users of this machine can open the study: run chmod 700 {folder}")


def check_running(study: Study | None) -> Iterator[Finding]:
    nightly = "Run cyclenote backup DIR every night, and restore one to try it."
    if study is None or not is_current(study.database):
        why = "The bot's next start upgrades the database." if study else "There is no database to back up."
        yield Finding("backups", SKIPPED, f"{why} {nightly}")
        return
    with study.database.snapshot() as session:
        keep_to_accepted_limits(study, session)
        seen_at = read_moment(session, SEEN_AT)
    status = Monitor(study).status()
    if status.backup_age is None:
        text = "No backup has been made since the database was created or restored."
        yield Finding("backups", WARN, f"{text} {nightly}")
    else:
        is_recent, age = status.backup_age <= BACKUP_PATIENCE, duration(status.backup_age.total_seconds())
        text = f"The last backup is {age} old. {'Keep a copy on another machine.' if is_recent else nightly}"
        yield Finding("backups", OK if is_recent else FAIL, text)
    problems = [each for each in status.at_least(Level.NOTICE) if not each.kind.endswith("backup")]
    for problem in problems:
        yield Finding("health", FAIL if problem.level == Level.FAILURE else WARN, problem.text)
    if not problems and seen_at and (away := study.clock() - seen_at) > OVERDUE_AFTER:
        yield Finding("health", WARN, f"No bot has run for {duration(away.total_seconds())}: start it.")
    elif not problems:
        yield Finding("health", OK, "Nothing is held, paused or overdue.")
