"""Turns a table into an instrument's item codes, or says exactly why it cannot."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from research.tables.cells import CellReader, number_in
from research.tables.columns import Column, listed, map_option, match_columns
from research.tables.source import Source, cell_text, quoted, source_of
from scoring.instrument import Instrument, Item


@dataclass(frozen=True)
class MatchedItems:
    answers: pd.DataFrame  # a float column per item of the instrument, NaN for no answer; not yet reversed
    positions: dict[str, int]  # where each numeric item that was found stands in the table
    notes: list[str]  # what was matched, to tell the user


@dataclass(frozen=True)
class _Cells:
    """A column as its distinct cells, each read once however many rows there are."""

    name: Hashable
    reader: CellReader
    distinct: list[str]
    which: NDArray[np.intp]
    values: list[float | None]
    relabelled: bool


def match_items(
    frame: pd.DataFrame,
    instrument: Instrument,
    *,
    wordings: Sequence[Instrument] = (),
    columns: Mapping[str, Hashable] | None = None,
    missing: Iterable[object] = (),
    lowest_code: int | None = None,
) -> MatchedItems:
    """`wordings` are the whole instrument in each language whose headings and labels should be understood.

    Every item that a scale uses must have a column; `columns` maps item ids to columns.
    """
    source, names = source_of(frame), list(frame.columns)
    wordings = wordings or [instrument]
    matched = match_columns(names, wordings, columns or {}, source)
    found = {item.id: matched[item.id] for item in instrument.items if item.numeric and item.id in matched}
    _require_scored_items(instrument, found, names, source)
    declared = [cell_text(each) for each in missing]
    read = {
        id: _read(
            frame.iloc[:, column.position],
            CellReader([each.item(id) for each in wordings], declared, lowest_code),
            source,
        )
        for id, column in found.items()
    }
    _require_valid(list(read.values()), frame.index, source)
    answers = np.empty((len(instrument.items), len(frame)))
    for row, id in zip(answers, instrument.positions, strict=True):
        row[:] = np.array(read[id].values, dtype=float)[read[id].which] if id in read else np.nan
    return MatchedItems(
        pd.DataFrame(answers.T, index=frame.index, columns=list(instrument.positions), copy=False),
        {id: column.position for id, column in found.items()},
        _notes(found, read),
    )


def _require_scored_items(
    instrument: Instrument, found: Mapping[str, Column], names: list[str], source: Source
) -> None:
    scored = {id for scale in instrument.scales for id in scale.items}
    absent = [id for id in instrument.positions if id in scored and id not in found]
    if not absent:
        return
    mend = f"name the columns so, or add {map_option(absent[0], source)}"
    whole = [
        each.id
        for each in instrument.scales
        if each.items and not each.reliable_by and found.keys() >= set(each.items)
    ]
    if whole:
        mend += f", or score only what is there with {source.option('scales', ','.join(whole), str(whole))}"
    taken = {column.position for column in found.values()}
    others = [name for position, name in enumerate(names) if position not in taken]
    rest = f" (columns not matched: {listed(others)})" if others else ""
    raise source.mistake(
        f"no column for {instrument.id} item{'s' * (len(absent) > 1)} {listed(absent, 14)}{rest}; {mend}"
    )


def _read(column: "pd.Series[str]", reader: CellReader, source: Source) -> _Cells:
    which, uniques = pd.factorize(column)
    # factorize numbers a gap -1, which picks the blank added here.
    distinct = [*map(cell_text, uniques), ""]
    values = [reader.value(cell) for cell in distinct]
    labels = source.value_labels.get(str(column.name), {})
    named = {code: value for code, label in labels.items() if (value := reader.labelled(label)) is not None}
    relabelled = any(not np.isnan(value) and value != reader.value(code) for code, value in named.items())
    if relabelled:
        # The file's codes are shown to differ from the instrument's, so only their labels can be trusted.
        values = [value if value is not None and np.isnan(value) else None for value in values]
    values = [
        value if value is not None and np.isnan(value) else named.get(cell, value)
        for cell, value in zip(distinct, values, strict=True)
    ]
    return _Cells(column.name, reader, distinct, which, values, relabelled)


def _require_valid(read: list[_Cells], index: pd.Index, source: Source) -> None:
    wrong = [
        (cells, np.flatnonzero(np.array([value is None for value in cells.values])[cells.which]))
        for cells in read
        if None in cells.values
    ]
    if not wrong:
        return
    cells, rows = min(wrong, key=lambda pair: pair[1][0])
    cell, item = cells.distinct[cells.which[rows[0]]], cells.reader.item
    more = sum(len(rows) for _, rows in wrong) - 1
    problem = f"{quoted(cell)} is not an answer to {item.id}, which takes {_accepted(item)}"
    if cells.relabelled:
        problem = f"the file's value labels code {item.id} differently from {_accepted(item)}, and {quoted(cell)} has no known label"
    if more:
        problem += f" ({more} more {'cell does' if more == 1 else 'cells do'} not fit)"
    raise source.mistake(f"{problem}; {_mend(cell, cells, read, source)}", index[rows[0]], cells.name)


def _accepted(item: Item) -> str:
    low, high = item.range
    if item.kind == "number":
        return f"a number from {low:g} to {high:g}"
    codes = f"{low:g} to {high:g}" if len(item.codes) == high - low + 1 else ", ".join(map(str, item.codes))
    first, last = (next(option.label for option in item.options if option.code == end) for end in (low, high))
    return codes if first == f"{low:g}" else f"{codes} ({quoted(first)} to {quoted(last)})"


def _mend(cell: str, cells: _Cells, read: list[_Cells], source: Source) -> str:
    low, high = cells.reader.item.range
    shift = {low - 1: -1, high + 1: 1}.get(number_in(cell) if number_in(cell) is not None else np.nan)
    if cells.reader.item.kind != "number" and cells.reader.lowest_code is None:
        if cells.relabelled:
            return f"label every code, or say where the codes start with {source.option('lowest_code', 'N', 'N')}"
        if shift and all(_could_be_shifted(each, shift) for each in read):
            start = f"{low + shift:g}"
            option = source.option("lowest_code", start, start)
            return f"the answers look coded {start} to {high + shift:g}, and if they are, add {option}"
    word = cell if number_in(cell) is not None else quoted(cell)
    return f"correct it, or if it means no answer add {source.option('missing', word, f'[{word}]')}"


def _could_be_shifted(cells: _Cells, shift: int) -> bool:
    """Whether the column never uses the end of the range that a shifted coding would leave empty."""
    low, high = cells.reader.item.range
    return (high if shift < 0 else low) not in map(number_in, cells.distinct)


def _notes(found: Mapping[str, Column], read: Mapping[str, _Cells]) -> list[str]:
    notes = []
    for matched_by, ids in groupby(
        sorted(found, key=lambda id: found[id].matched_by), lambda id: found[id].matched_by
    ):
        pairs = [id if read[id].name == id else f"{id} = {quoted(read[id].name)}" for id in ids]
        notes.append(f"matched by {matched_by}: {', '.join(pairs)}")
    if relabelled := [id for id, cells in read.items() if cells.relabelled]:
        notes.append(f"read by value label, since the file's codes differ: {', '.join(relabelled)}")
    return notes
