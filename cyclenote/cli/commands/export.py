"""`cyclenote export`: writes a study's tables."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated

import typer

from scoring.errors import InputError

_FORMATS = "csv (the default), xlsx, parquet, spss, stata, redcap or fhir."


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder.")],
    out: Annotated[Path, typer.Option(metavar="PATH", help="A folder, or a file ending in .zip or .xlsx.")],
    format: Annotated[str | None, typer.Option(metavar="NAME", help=_FORMATS)] = None,
    first_date: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The first date to keep.")
    ] = None,
    last_date: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="The last date to keep.")
    ] = None,
    arm: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Only these arms.")] = None,
    instrument: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Only these instruments.")
    ] = None,
    participant: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Only these people's codes.")
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Only what changed since then (UTC), and who was erased."),
    ] = None,
    deidentify: Annotated[
        bool, typer.Option("--deidentify", help="For sharing: fresh codes, shifted dates, no free text.")
    ] = False,
    hold_back: Annotated[
        bool,
        typer.Option(
            "--hold-back",
            help="With --deidentify: leave out a secret 1 to 9 last weeks of each active person.",
        ),
    ] = False,
) -> None:
    """Export the study's tables, with a codebook. The bot can keep running."""
    from rich.console import Console
    from rich.progress import Progress

    from research.exports import Selection, export_study
    from scheduler.people.blinding import note_unmasked_reading
    from scheduler.study.workspace import open_study

    selection = Selection(
        first_date=_date("--from", first_date),
        last_date=_date("--to", last_date),
        arms=tuple(name.lower() for name in _listed("--arm", arm)),
        instruments=tuple(name.lower().replace("-", "_") for name in _listed("--instrument", instrument)),
        participants=tuple(code.upper() for code in _listed("--participant", participant)),
        since=_time(since),
        deidentify=deidentify,
        hold_back=hold_back,
    )
    chosen = (format or ("xlsx" if out.suffix.lower() == ".xlsx" else "csv")).strip().lower()
    console = Console(stderr=True)
    with (
        open_study(folder) as study,
        Progress(console=console, transient=True, disable=not console.is_terminal) as bar,
    ):
        task = bar.add_task("Exporting", total=None)
        done = export_study(
            study,
            out,
            chosen,
            selection,
            progress=lambda count, total: bar.update(task, completed=count, total=total),
        )
        done.notes.extend(note_unmasked_reading(study, "export"))
    typer.echo(f"Wrote {out}: {', '.join(f'{name} {count:,}' for name, count in done.rows.items())}.")
    if out.resolve() == folder.resolve():
        done.notes.append(
            "That folder also holds the study's key and database: share only the export's files."
        )
    if done.next_since:
        typer.echo(
            f"For later changes only, add --since {done.next_since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
        )
    for note in done.notes:
        typer.echo(note, err=True)


def _listed(option: str, entries: list[str] | None) -> list[str]:
    names = [name for entry in entries or () for name in re.findall(r"[^,;\s]+", entry)]
    # An empty shell variable must not quietly export everyone.
    if entries and not names:
        raise InputError(f"{option} names nothing: give a name, or leave it out.")
    return names


def _date(option: str, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f'{option}: "{text}" is not a date; write it like 2026-11-30.') from None


def _time(text: str | None) -> datetime | None:
    if text is None:
        return None
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(text.strip())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    raise InputError(f'--since: "{text}" is not a time; write it like 2026-11-30 or 2026-11-30T18:00:00Z.')
