"""A table of earlier responses to one instrument: a row each, with a participant and a date."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isnan

import pandas as pd

from research.imports.columns.when import date_column
from research.imports.columns.who import participant_column, require_id_column
from research.imports.outcome import SAMPLE_ROWS, import_session
from research.imports.people import Owners, People
from research.phrases import counted, rows_named
from research.reading.dates import DateReader, Moment, in_words
from research.reading.named_columns import FoundColumn
from research.reading.table_options import TableOptions
from research.reading.tables import MatchedItems, Source, source_of
from research.reading.tables.cells import BLANKS
from research.reading.tables.columns import match_columns
from research.reading.tables.source import quoted
from research.reading.tables.tool_rows import headings_of, tool_note, tool_of, trial_rows, unfinished_rows
from scheduler.study.study import Study
from scoring.answers import Answer, is_shown, read_option, read_typed
from scoring.instrument import Instrument, Item

_SAMPLE_ITEMS = 3
_TRIAL, _UNFINISHED, _EMPTY = "a preview, a test or spam", "not completed", "no answers"


@dataclass(frozen=True)
class ResponseRow:
    row: int
    participant: str
    when: Moment
    # One for each item that the file has a column for.
    answers: Mapping[str, Answer]


@dataclass(frozen=True)
class ResponseTable:
    source: Source
    instrument: Instrument
    rows: list[ResponseRow]
    notes: list[str]


def read_response_table(
    study: Study,
    frame: pd.DataFrame,
    matched: MatchedItems,
    instrument: Instrument,
    wordings: Sequence[Instrument],
    mapped: Mapping[str, str],
    chosen_date: str | None,
    options: TableOptions,
) -> ResponseTable:
    source, places = source_of(frame), _item_places(frame, instrument, wordings, mapped)
    columns = {id: FoundColumn.at(frame, place) for id, place in places.items()}
    form = tool_of(frame).form_around(min(places.values()), headings_of(frame))
    trials, unfinished = set(trial_rows(frame)), set(unfinished_rows(frame, form))
    real = [row for row in frame.index.tolist() if row not in trials]
    when = date_column(frame, chosen_date, form, real)
    dated = [when.column, *(column for id, column in columns.items() if instrument.item(id).kind == "date")]
    dates = DateReader(dated, source, options.date_order, study.protocol.study.languages)
    readers = {
        id: _reader([each.item(id) for each in wordings], column, matched, dates, source)
        for id, column in columns.items()
    }
    given: dict[int, dict[str, Answer]] = {}
    left_out = {_TRIAL: sorted(trials), _UNFINISHED: [], _EMPTY: []}
    for row in real:
        answers = _with_gaps_explained(instrument, {id: read(row) for id, read in readers.items()})
        gaps = [answer.missing for answer in answers.values()]
        if row in unfinished and ("skipped" in gaps or not when.column.cells[row]):
            left_out[_UNFINISHED].append(row)
        elif all(gap in ("skipped", "not_shown") for gap in gaps):
            left_out[_EMPTY].append(row)
        else:
            given[row] = answers
    who, owners = _owners(study, frame, list(given), options)
    if given and not any(when.column.cells[row] for row in given):
        problem = "holds no dates; add a column with the day of each response, and name it with --date-column"
        raise source.mistake(problem, column=when.column.name)
    rows = [
        ResponseRow(row, code, dates.require(when.column, row), given[row])
        for row, code in owners.by_row.items()
    ]
    _require_one_row_each(rows, source)
    notes = [tool_note(frame), *source.notes, *matched.notes, *owners.notes, *when.notes, *dates.notes]
    notes += [
        f"left out {rows_named(each)}: {why} ({counted(len(each), 'row')})"
        for why, each in left_out.items()
        if each
    ]
    notes += ["as understood:", *(_sample(row, who) for row in rows[:SAMPLE_ROWS])] if rows else []
    return ResponseTable(
        source, instrument, sorted(rows, key=lambda each: (each.participant, each.when)), notes
    )


def _owners(
    study: Study, frame: pd.DataFrame, rows: list[int], options: TableOptions
) -> tuple[FoundColumn, Owners]:
    """Only these rows need an owner: a preview or an abandoned form often has none."""
    with import_session(study, save=False) as session:
        people = People(study, session)
    whole = require_id_column(frame, participant_column(options.id_column), people.find)
    column = FoundColumn(whole.name, {row: whole.cells[row] for row in rows})
    return column, people.owners(column, source_of(frame), skip_unknown=options.skip_unknown)


def _sample(row: ResponseRow, who: FoundColumn) -> str:
    values = [f"{id} = {answer.value:g}" for id, answer in row.answers.items() if answer.value is not None]
    shown = ", ".join(values[:_SAMPLE_ITEMS]) + ", ..." * (len(values) > _SAMPLE_ITEMS)
    whose = f"{quoted(who.cells[row.row])} ({row.participant})"
    return f"  row {row.row}: {whose} on {in_words(row.when.day)}" + (f": {shown}" if shown else "")


def _item_places(
    frame: pd.DataFrame, instrument: Instrument, wordings: Sequence[Instrument], mapped: Mapping[str, str]
) -> dict[str, int]:
    found = match_columns(list(frame.columns), wordings, mapped, source_of(frame))
    asked = (item for item in instrument.items if item.kind != "instruction")
    places = {item.id: found[item.id].position for item in asked if item.id in found}
    if not places:
        raise source_of(frame).mistake(f"no column is an item of {instrument.id}; add --map ITEM=COLUMN")
    return places


def _reader(
    worded: Sequence[Item], column: FoundColumn, matched: MatchedItems, dates: DateReader, source: Source
) -> Callable[[int], Answer | None]:
    item = worded[0]
    numbers = dict(zip(column.cells, matched.answers[item.id].tolist(), strict=True))

    def read(row: int) -> Answer | None:
        cell = column.cells[row]
        if item.kind == "text":
            return Answer(text=cell.replace("\0", "")) if cell else None
        if item.numeric and not isnan(numbers[row]):
            return Answer(value=numbers[row])
        if cell.casefold() in BLANKS:
            return None
        if item.numeric:
            unsure = any((option := read_option(each, cell)) and option.dont_know for each in worded)
            return Answer(missing="dont_know") if unsure else None
        if item.kind == "date":
            return Answer(text=dates.require(column, row).day.isoformat())
        if chosen := next(filter(None, (read_typed(each, cell) for each in worded)), None):
            return chosen
        mend = 'write its codes or labels joined by ";"'
        mend += ", and an exclusive option alone" * any(option.exclusive for option in item.options)
        mend = "write a time of day, like 20:30" if item.kind == "time" else mend
        raise source.mistake(f"{quoted(cell)} is no answer to {item.id}; {mend}", row, column.name)

    return read


def _with_gaps_explained(instrument: Instrument, given: Mapping[str, Answer | None]) -> dict[str, Answer]:
    answers: dict[str, Answer] = {}
    for id, answer in given.items():
        item = instrument.item(id)
        hidden = all(condition.item in given for condition in item.show_if) and not is_shown(item, answers)
        answers[id] = answer or Answer(missing="not_shown" if hidden else "skipped")
    return answers


def _require_one_row_each(rows: Sequence[ResponseRow], source: Source) -> None:
    first_rows: dict[tuple[str, Moment], int] = {}
    for each in rows:
        if (first := first_rows.setdefault((each.participant, each.when), each.row)) != each.row:
            mend = "remove one, add the times of day if she answered twice, or try another --date-column"
            raise source.mistake(f"has the same participant and date as row {first}; {mend}", each.row)
