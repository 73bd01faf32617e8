"""`cyclenote score`: scores a file of answers."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(score)


def score(
    file: Annotated[
        Path, typer.Argument(help="CSV, TSV, Excel, SPSS or Stata, up to 200 MB: a row per respondent.")
    ],
    instrument: Annotated[
        str, typer.Option(metavar="ID", help="An id such as psq_s, or an instrument file.")
    ],
    scales: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Score only these scales.")] = None,
    column_map: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="ITEM=COLUMN",
            help="An item's column. Repeat it, or name a table of item,column.",
        ),
    ] = None,
    missing: Annotated[
        list[str] | None,
        typer.Option(metavar="99,-9", help="Values that mean no answer; ITEM=VALUE for one item."),
    ] = None,
    lowest_code: Annotated[
        int | None,
        typer.Option(metavar="N", help="The file's code for the first option: 0 if 1-5 is coded 0-4."),
    ] = None,
    labels: Annotated[
        list[str] | None,
        typer.Option(
            "--label", metavar="WORDS=CODE", help="The code for an answer in other words. Repeat it."
        ),
    ] = None,
    prorate_from: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Prorate a scale once this share is answered, such as 0.8."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The file's encoding, if it is misread.")
    ] = None,
    study: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A study, for its own instruments and wording.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write a new file, ready for Excel, and not to stdout."),
    ] = None,
) -> None:
    """Score a file of answers. Writes CSV: the file's other columns, then a column per score."""
    from research.score_file import (
        other_columns,
        outcome_notes,
        read_labels,
        read_map,
        save_scores,
        write_scores,
    )
    from research.score_table import score_answers, to_score
    from research.tables import match_items, read_table, source_of
    from research.tables.columns import Headings
    from scoring.library import find_wordings

    wordings = find_wordings(instrument, study)
    wanted = to_score(wordings[0], _split(scales))
    columns = read_map(column_map or ())
    known, mapped = Headings(wordings), {name.casefold() for name in (*columns, *columns.values())}
    frame = read_table(
        file, sheet=sheet, encoding=encoding, is_heading=lambda cell: cell.casefold() in mapped or known(cell)
    )
    matched = match_items(
        frame,
        wanted,
        wordings=wordings,
        columns=columns,
        missing=_split(missing),
        lowest_code=lowest_code,
        labels=read_labels(labels or ()),
    )
    scores = score_answers(matched.answers, wanted, prorate_from)
    others, renamings = other_columns(frame, matched, wanted, scores)
    for note in (
        *source_of(frame).notes,
        *matched.notes,
        *renamings,
        *outcome_notes(matched, wanted, scores),
    ):
        typer.echo(note, err=True)
    if out is not None:
        save_scores(others, scores, out)
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, redirected output would otherwise be in a code page that lacks most letters.
        sys.stdout.reconfigure(encoding="utf-8")
    write_scores(others, scores, sys.stdout)


def _split(entries: list[str] | None) -> list[str]:
    return [part.strip() for entry in entries or () for part in entry.split(",") if part.strip()]
