"""An export from start to finish."""

import gc
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlmodel import col, select

from research.exports.codebook import cautions, write_codebook
from research.exports.destination import Destination
from research.exports.facts.changes import next_since
from research.exports.facts.holding_back import FEWEST_DAYS, MOST_DAYS
from research.exports.formats import FORMATS, open_writer
from research.exports.selection import EVERYTHING, Selection
from research.exports.snapshot import Snapshot, open_snapshot
from scheduler.diary.diary import ENROLLED
from scheduler.study.study import Study
from scoring.errors import InputError
from scoring.files.toml_source import suggestion
from storage.audit import COMMAND_LINE, audit
from storage.tables import Participant

# Told how many participants are done, and how many there are.
Progress = Callable[[int, int], object]


@dataclass(frozen=True)
class Exported:
    path: Path
    rows: dict[str, int]
    # What the researcher should be told.
    notes: list[str]
    # The `since` that fetches whatever changes after this export.
    next_since: datetime | None


def export_study(
    study: Study,
    out: Path,
    format: str = "csv",
    selection: Selection = EVERYTHING,
    actor: str = COMMAND_LINE,
    progress: Progress | None = None,
) -> Exported:
    """Writes a folder; or one file, if `out` ends in `.zip` or `.xlsx`. Records it in the audit log."""
    if format not in FORMATS:
        raise InputError(f'there is no format "{format}"; {suggestion(format, FORMATS)}')
    try:
        destination = Destination(out, format, changes_only=selection.since is not None)
        with destination.staging() as staged:
            with open_snapshot(study, selection) as snapshot:
                rows, notes = _write(snapshot, staged, format, progress)
                following = None if selection.deidentify else next_since(snapshot.reader)
            manifest = {
                "study": snapshot.catalogue.study_name,
                "simulated": snapshot.catalogue.simulated,
                "format": format,
                "holds": snapshot.catalogue.holds,
                "since": selection.since and selection.since.isoformat(),
                "next_since": following and following.isoformat(),
                "rows": rows,
                "notes": notes,
            }
            ready = destination.prepare(staged, manifest)
            # First, so that no export ever exists without its entry.
            with study.database.transaction() as session:
                audit(session, study.clock(), actor, "export", detail=f"{format}: {snapshot.catalogue.holds}")
            destination.publish(ready)
    except OSError as error:
        mend = "check that there is room, that you may write there, and that no program has its files open"
        raise InputError(f"{out} cannot be written ({error.strerror or error}): {mend}.") from None
    return Exported(out, rows, notes, following)


def _write(
    snapshot: Snapshot, folder: Path, format: str, progress: Progress | None
) -> tuple[dict[str, int], list[str]]:
    catalogue, erasures = snapshot.catalogue, snapshot.erasures()
    counts, done = Counter(dict.fromkeys(catalogue.tables, 0)), 0
    with closing(open_writer(format, folder, catalogue)) as writer, _collecting_seldom():
        for batch in snapshot.batches():
            found = snapshot.rows(batch, catalogue.tables)
            writer.write(found)
            counts.update({name: len(rows.own) for name, rows in found.items()})
            done += len(batch)
            if progress:
                progress(done, len(snapshot.codes))
        if erasures.own:
            writer.write({"erasures": erasures})
            counts["erasures"] = len(erasures.own)
        gaps = _gaps(snapshot, sum(code is None for code, _ in erasures.own))
        notes = [*gaps, *writer.finish(gaps)]
    write_codebook(folder, catalogue, [*cautions(catalogue), *notes])
    return dict(counts), notes


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Rows form no reference cycles, yet searching them for some would take a fifth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _gaps(snapshot: Snapshot, unnamed_erasures: int) -> list[str]:
    notes = []
    if snapshot.unsealer.unread:
        notes.append(
            f"Encrypted texts are left out ({snapshot.unsealer.unread}): the study's key is missing or wrong."
            " Every number is here. Put secret.key back and export again to get them."
        )
    if unnamed_erasures:
        notes.append(
            f"Some erased people can no longer be named ({unnamed_erasures})."
            " Delete the rows of anyone who is not in a full export's participants table."
        )
    if snapshot.selection.deidentify and any(rule["when"] == "dates" for rule in snapshot.catalogue.rules):
        notes.append("A rule asks on fixed dates, so someone who knows those dates can undo the date shifts.")
    if snapshot.selection.deidentify and _anyone_is_active(snapshot):
        notes.append(
            f"The last {FEWEST_DAYS} to {MOST_DAYS} days of each person still taking part are held back,"
            " so that her last row does not give her true dates away."
            if snapshot.selection.hold_back
            else "The study is still running. Each active person's last row is about the day of this export,"
            " so her true dates can be worked out. To share it, export again with --hold-back."
        )
    return notes


def _anyone_is_active(snapshot: Snapshot) -> bool:
    active = snapshot.reader.rows(select(col(Participant.code)).where(col(Participant.status).in_(ENROLLED)))
    return not {code for (code,) in active}.isdisjoint(snapshot.codes.values())
