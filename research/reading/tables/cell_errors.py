"""Says where a table's cells do not fit the items, and what would mend it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from research.reading.tables.answer_column import AnswerColumn
from research.reading.tables.cells import number_in
from research.reading.tables.columns import listed
from research.reading.tables.header import is_import_ids
from research.reading.tables.source import Source, quoted
from scoring.instrument import Item

_USUAL_LOWEST_CODES = (0, 1)
_ENOUGH_TO_DOUBT = 40  # answers, below which an unused end of the range is no surprise


def require_fit(read: Sequence[AnswerColumn], index: pd.Index, source: Source) -> None:
    wrong = [(column, column.misfit_rows()) for column in read if column.misfits]
    if not wrong:
        return
    column, rows = min(wrong, key=lambda pair: pair[1][0])
    cell, item = column.distinct[column.which[rows[0]]], column.reader.item
    problem = f"{quoted(cell)} is not an answer to {item.id}, which takes {_accepted(item)}"
    if column.relabelled:
        problem = (
            f"the file's value labels code {item.id} differently from {_accepted(item)}, "
            f"and {quoted(cell)} has no known label"
        )
    if more := sum(len(rows) for _, rows in wrong) - 1:
        problem += f" ({more} more {'cell does' if more == 1 else 'cells do'} not fit)"
    raise source.mistake(f"{problem}; {_mend(cell, column, read, source)}", index[rows[0]], column.name)


def doubts(read: Sequence[AnswerColumn], source: Source) -> list[str]:
    """Warnings about a table in which every cell fits, but which may still mean something else."""
    notes = []
    if dropped := [column.reader.item.id for column in read if _drops_an_answer(column)]:
        notes.append(
            f"warning: a value declared missing is also an answer to {', '.join(dropped)}, and was read "
            f"as no answer; to declare it for one item only, write it as ITEM=VALUE"
        )
    coded = [column for column in read if column.reader.item.kind != "number" and column.numbers]
    # Numbers beside worded answers are the labels of the steps between them, and no codes.
    for start in () if any(map(_has_worded_answers, read)) else _other_starts(coded):
        if all(_all_fit(column, start) for column in coded) and _answer_count(coded) >= _ENOUGH_TO_DOUBT:
            low, high = coded[0].reader.item.range
            notes.append(
                f"warning: no answer is {low if start > low else high:g}, which may well be true; but if the "
                f"codes start at {start} "
                f"and not {low:g}, the scores are wrong until you add {_lowest_code(start, source)}"
            )
    return notes


def _has_worded_answers(column: AnswerColumn) -> bool:
    named = map(column.reader.labelled, column.distinct)
    return any(value is not None and not np.isnan(value) for value in named)


def _drops_an_answer(column: AnswerColumn) -> bool:
    answers = (
        column.reader.as_answer(cell) for cell in column.distinct if column.reader.declared_missing(cell)
    )
    return any(answer is not None and not np.isnan(answer) for answer in answers)


def _answer_count(read: Sequence[AnswerColumn]) -> int:
    """Counted only far enough to reach the threshold for doubt."""
    tops = (np.array(column.values, dtype=float)[column.which[:10_000]] for column in read)
    return sum(int(np.count_nonzero(~np.isnan(top))) for top in tops)


def _other_starts(coded: Sequence[AnswerColumn]) -> list[int]:
    """Where else the codes might start, unless the user or the file's value labels have said."""
    if any(column.reader.lowest_code is not None or column.relabelled for column in coded):
        return []
    lows = {column.reader.item.range[0] for column in coded}
    return [start for start in _USUAL_LOWEST_CODES if lows and start not in lows]


def _all_fit(column: AnswerColumn, start: int) -> bool:
    """Whether every number that is an answer now would still be one if the codes began at `start`."""
    shifted = replace(column.reader, lowest_code=start)
    return all(shifted.coded(n) is not None for n in column.numbers if column.reader.coded(n) is not None)


def _accepted(item: Item) -> str:
    low, high = item.range
    if item.kind == "number":
        return f"a number from {low:g} to {high:g}"
    codes = f"{low:g} to {high:g}" if len(item.codes) == high - low + 1 else ", ".join(map(str, item.codes))
    first, last = (next(option.label for option in item.options if option.code == end) for end in (low, high))
    return codes if first == f"{low:g}" else f"{codes} ({quoted(first)} to {quoted(last)})"


def _mend(cell: str, column: AnswerColumn, read: Sequence[AnswerColumn], source: Source) -> str:
    if is_import_ids(column.misfits):
        return "leave out the extra header rows of the Qualtrics export, as with skiprows=[1, 2]"
    if _is_second_header(read):
        return "the first row looks like a second header, and if it is, remove it"
    label = source.option("labels", '"WORDS=CODE"', '{"WORDS": CODE}')
    if column.relabelled:
        return (
            f"give its label a code with {label}, or add {_lowest_code('N', source)} if the codes start at N"
        )
    if column.reader.option_number(cell) == 0:
        return f"if it is the first option, add {_lowest_code(0, source)}"
    number = number_in(cell)
    word = cell if number is not None else quoted(cell)
    declare = f"if it means no answer add {source.option('missing', word, f'[{word}]')}"
    if column.reader.item.kind == "number":
        return f"correct it, or {declare}"
    if number is None:
        unknown = dict.fromkeys(c for each in read for c in each.misfits if number_in(c) is None)
        which = listed(list(unknown)) if len(unknown) > 1 else "it"
        return f"correct it, give a code to {which} with {label}, or {declare}"
    return _recoding(number, column, read, source) or f"correct it, or {declare}"


def _is_second_header(read: Sequence[AnswerColumn]) -> bool:
    """Whether every item has unknown words in the first row, and only numbers below."""
    return len(read) > 1 and all(
        each.misfit_rows().tolist() == [0] and number_in(each.misfits[0]) is None and each.numbers
        for each in read
    )


def _recoding(
    number: float, column: AnswerColumn, read: Sequence[AnswerColumn], source: Source
) -> str | None:
    coded = [each for each in read if each.reader.item.range[0] == column.reader.item.range[0]]
    starts = [
        start
        for start in _other_starts(coded)
        if replace(column.reader, lowest_code=start).coded(number) is not None
        and all(_all_fit(each, start) for each in coded)
    ]
    low, high = column.reader.item.range
    ranges = " or ".join(f"{start} to {start + high - low:g}" for start in starts)
    options = " or ".join(_lowest_code(start, source) for start in starts)
    return f"the answers look coded {ranges}, and if they are, add {options}" if starts else None


def _lowest_code(start: int | str, source: Source) -> str:
    return source.option("lowest_code", str(start), str(start))
