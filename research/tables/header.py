"""Finds the header in a grid of cells, past titles, blank rows and a survey tool's extra header rows."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from research.tables.source import Source

HEADER_SEARCH_ROWS = 50
IsHeading = Callable[[str], bool]


def find_header(rows: Sequence[Sequence[str]], is_heading: IsHeading) -> int:
    """The position of the row of column names."""
    filled_rows = [at for at, row in enumerate(rows) if any(row)]
    for order, at in enumerate(filled_rows):
        if order and _is_import_ids(rows[at]):
            return filled_rows[max(order - 2, 0)]
    recognised = [sum(map(is_heading, filter(None, row))) for row in rows]
    if max(recognised):
        return recognised.index(max(recognised))
    filled = [sum(map(bool, row)) for row in rows]
    return next(at for at, count in enumerate(filled) if count > max(filled) * 0.6)


def top_rows(grid: pd.DataFrame) -> list[list[str]]:
    return grid.head(HEADER_SEARCH_ROWS).to_numpy().tolist()  # type: ignore[no-any-return]


def without_blank_rows(grid: pd.DataFrame) -> pd.DataFrame:
    """Numbers the rows from 1 first, so that each keeps its place in the file."""
    grid.index = pd.RangeIndex(1, len(grid) + 1)
    filled = grid.ne("").any(axis="columns")
    return grid if filled.all() else grid.loc[filled]


def under_header(grid: pd.DataFrame, at: int, source: Source) -> tuple[pd.DataFrame, Source]:
    names: list[str] = grid.iloc[at].tolist()
    body = grid.iloc[at + 1 :]
    notes = [f"took row {grid.index[at]} as the header, and left out the text above it"] if at else []
    questions: dict[str, str] = {}
    for extra, row in enumerate(top_rows(body.head(2)), start=1):
        if _is_import_ids(row):
            questions = dict(zip(names, body.iloc[0], strict=True)) if extra == 2 else {}
            body = body.iloc[extra:]
            notes.append("left out the extra header rows of a Qualtrics export")
    named = next(position for position, name in enumerate(names) if name)
    suspects = body.loc[body.iloc[:, named].eq(names[named])]
    if len(repeats := suspects.index[suspects.eq(names).all(axis="columns")]):
        body = body.drop(index=repeats)
        notes.append(f"left out a repeat of the header, first in row {repeats[0]}")
    used = [position for position, name in enumerate(names) if name or body.iloc[:, position].ne("").any()]
    body = body.iloc[:, used].set_axis([names[position] for position in used], axis="columns")
    return body, replace(source, notes=(*source.notes, *notes), questions=questions)


def _is_import_ids(row: Sequence[str]) -> bool:
    return any(cell.replace("'", '"').startswith('{"ImportId"') for cell in row)
