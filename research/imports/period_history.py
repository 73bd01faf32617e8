"""Period history for one person or many, from a period app's export or from a spreadsheet."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from research.imports.columns.who import id_column, is_row_number, participant_column, require_id_column
from research.imports.outcome import SAMPLE_ROWS, Outcome, import_session
from research.imports.ovulations import Ovulations, add_ovulations, new_ovulations, read_ovulations
from research.imports.people import Owners, People
from research.imports.period_table import PeriodColumns, read_period_rows
from research.imports.periods import (
    PeriodImport,
    add_period_days,
    interrupted_periods,
    long_periods,
    periods_in,
    preview_period_days,
    take_back_imports,
)
from research.phrases import counted, rows_named
from research.reading.dates import in_words
from research.reading.period_apps.app_table import DateHints
from research.reading.period_apps.days import DayCollector, PeriodDays
from research.reading.period_apps.faults import Cause, ExportError
from research.reading.period_apps.fitbit import FITBIT
from research.reading.period_apps.reading import read_period_app
from research.reading.table_options import TableOptions
from research.reading.tables import read_table, source_of
from research.reading.tables.source import quoted
from research.reading.tables.tool_rows import tool_note, trial_rows
from scheduler.catch_up import catch_up
from scheduler.diary.diary import open_diaries
from scheduler.diary.elsewhere import took_part_elsewhere
from scheduler.study.study import Study
from scoring.errors import InputError

PEOPLE_LISTED = 20
_NEVER_A_TABLE = (".json", ".xml", ".zip", ".cluedata")


@dataclass(frozen=True)
class PeriodHistory:
    by_participant: Mapping[str, PeriodDays]
    notes: list[str]
    ovulations: Mapping[str, Ovulations] = field(default_factory=dict)


def read_period_history(
    study: Study, path: Path, participant: str | None, columns: PeriodColumns, options: TableOptions
) -> PeriodHistory:
    with import_session(study, save=False) as session:
        people = People(study, session)
    code = people.one(participant) if participant else None
    try:
        days = read_period_app(path, hints=DateHints(options.date_order, study.protocol.study.languages))
    except ExportError as fault:
        if fault.refusal.cause != Cause.NOT_AN_EXPORT or path.suffix.lower() in _NEVER_A_TABLE:
            raise
        return _from_table(study, path, people, code, columns, options)
    # Fitbit's file is a table of periods too, so columns that the user names in it are the ones read.
    if days.source == FITBIT and (columns != PeriodColumns() or options.id_column):
        return _from_table(study, path, people, code, columns, options)
    if code is None:
        raise InputError(f"{path}: is one person's export from {days.source}; say whose with --participant")
    notes = [f"read as an export from {days.source}; only dates of bleeding are kept", _all_hers(code)]
    return PeriodHistory({code: days}, notes)


def import_period_history(
    study: Study, history: PeriodHistory, *, by: str, save: bool, replace: bool = False
) -> Outcome:
    """With `replace`, the file takes the place of what was imported before for the people in it."""
    results: dict[str, PeriodImport] = {}
    lines, samples, ovulations, replaced = [], list[str](), 0, 0
    with import_session(study, save=save) as session:
        for code, diary in open_diaries(study, session, history.by_participant, lock=save).by_code.items():
            days = history.by_participant[code]
            replaced += take_back_imports(diary, by, save=save) if replace else 0
            results[code] = add_period_days(diary, days, by=by) if save else preview_period_days(diary, days)
            onsets = (period.first for period in periods_in(days, diary.today))
            new, left_out = new_ovulations(diary, history.ovulations.get(code, []), onsets)
            ovulations += len(new)
            if new and save:
                add_ovulations(diary, new, by)
            if save and (results[code].action or new) and not took_part_elsewhere(diary.participant):
                catch_up(diary)
            remarks = list(_remarks(days, results[code], diary.today))
            if left_out:
                remarks.append(
                    f"left out {counted(left_out, 'ovulation')} in the future, or in a cycle that has one"
                )
            if remarks or len(history.by_participant) <= PEOPLE_LISTED:
                lines.append("; ".join([_summary(code, days, results[code]), *remarks]))
            samples += _samples(code, days, diary.today) if len(samples) < SAMPLE_ROWS else []
    periods, new_days = sum(r.periods for r in results.values()), sum(r.days for r in results.values())
    total = f"{counted(periods, 'new period')} and {counted(new_days, 'new day')} of bleeding or spotting"
    total += f", with {counted(ovulations, 'new ovulation')}" if history.ovulations else ""
    lines = [*(["as understood:", *samples[:SAMPLE_ROWS]] if samples else []), *lines]
    if replaced:
        lines.append(f"replacing {counted(replaced, 'period')} imported before")
    elif not replace and any(result.clashes for result in results.values()):
        lines.append("to correct an earlier import, give all of her periods and add --replace")
    return Outcome(
        not (new_days or ovulations or replaced),
        [*lines, f"{total}, in a file with {counted(len(results), 'participant')}"],
    )


def _from_table(
    study: Study, path: Path, people: People, code: str | None, columns: PeriodColumns, options: TableOptions
) -> PeriodHistory:
    is_heading = columns.is_heading(participant_column(options.id_column))
    frame = read_table(path, sheet=options.sheet, encoding=options.encoding, is_heading=is_heading)
    source, notes = source_of(frame), [tool_note(frame), *source_of(frame).notes]
    if trials := trial_rows(frame):
        frame = frame.drop(index=trials)
        notes.append(f"left out {rows_named(trials)}: a preview, a test or spam")
    owners = _owners(frame, people, code, options)
    collectors: dict[str, DayCollector] = defaultdict(lambda: DayCollector("a spreadsheet"))
    rows = {row: collectors[owner] for row, owner in owners.by_row.items()}
    notes += owners.notes + read_period_rows(
        frame, rows, columns, options.date_order, study.protocol.study.languages
    )
    days = {owner: collector.result() for owner, collector in collectors.items()}
    ovulations, read = read_ovulations(
        frame, owners.by_row, options.date_order, study.protocol.study.languages
    )
    if (
        (rows or frame.empty)
        and not ovulations
        and not any(each.bleeding or each.spotting for each in days.values())
    ):
        held = "only predicted periods" if any(each.predicted for each in days.values()) else "no periods"
        raise source.mistake(f"holds {held}; give a file with the days on which she bled")
    return PeriodHistory(days, notes + read, ovulations)


def _owners(frame: pd.DataFrame, people: People, code: str | None, options: TableOptions) -> Owners:
    source, wanted = source_of(frame), participant_column(options.id_column)
    if code is None:
        column = require_id_column(frame, wanted, people.find)
        return people.owners(column, source, skip_unknown=options.skip_unknown)
    everything = Owners(dict.fromkeys(frame.index.tolist(), code), [_all_hers(code)])
    if (found := id_column(frame, wanted, people.find)) is None:
        return everything
    named = {people.find(cell) or cell for cell in found.cells.values() if cell}
    if not wanted.chosen and (len(named) <= 1 or (is_row_number(found) and code not in named)):
        is_other = not is_row_number(found) and named - {code}
        warning = f"warning: the column {quoted(found.name)} does not name her, and was not used"
        return Owners(everything.by_row, everything.notes + ([warning] if is_other else []))
    if not wanted.chosen and is_row_number(found):
        raise source.mistake(
            f"{quoted(found.name)} may name people or only number the rows; to take only her own row add"
            f" --id-column {quoted(found.name)}, or to take them all remove that column"
        )
    hers = {row: code for row, cell in found.cells.items() if people.find(cell) == code}
    if not hers:
        problem = f"names several people, and none of them is {code}; check --participant, or leave it out"
        raise source.mistake(problem, column=found.name)
    others = counted(len(found.cells) - len(hers), "row")
    return Owners(hers, [f"took people from {quoted(found.name)}, and left out {others} not naming {code}"])


def _all_hers(code: str) -> str:
    return f"took the whole file as {code}'s, as --participant says"


def _samples(code: str, days: PeriodDays, today: date) -> list[str]:
    return [
        f"  {code}: {in_words(period.first)}"
        + (f" to {in_words(period.last)}, {period.days} days" if period.last and period.days != 1 else "")
        for period in periods_in(days, today)[:SAMPLE_ROWS]
    ]


def _summary(code: str, days: PeriodDays, result: PeriodImport) -> str:
    dates = [*days.bleeding, *days.spotting, *days.onsets]
    span = f"{min(dates)} to {max(dates)}" if dates else "no bleeding in the file"
    return f"{code}: {span}, {counted(result.periods, 'new period')}"


def _remarks(days: PeriodDays, result: PeriodImport, today: date) -> Iterator[str]:
    if result.clashes:
        yield f"left out {counted(result.clashes, 'period')} at odds with her diary"
    if result.future_days:
        yield f"left out {counted(result.future_days, 'day')} in the future"
    if days.predicted:
        yield f"left out {days.predicted} that {'was' if days.predicted == 1 else 'were'} only predicted"
    if days.joined:
        more = f", as are {len(days.joined) - 1} more" if days.joined[1:] else ""
        yield f"warning: the period of {days.joined[0]} is too near the last, and is joined to it{more}"
    for period, day in interrupted_periods(days, today):
        yield f"warning: the bleeding from {day} is joined to the period of {period.first}, after a break"
    unmarked = [
        each.first for each in periods_in(days, today) if days.onsets and each.first not in days.onsets
    ]
    if unmarked:
        more = f", as do {len(unmarked) - 1} more" if unmarked[1:] else ""
        yield f"warning: the bleeding of {unmarked[0]} is not marked as a start, but counts as one{more}"
    if days.bleeding and days.bleeding[0].year <= 1970:
        yield f"warning: {days.bleeding[0]} may be what the app writes for no date"
    for period in long_periods(days, today):
        yield f"warning: the period of {period.first} lasts {period.days} days, so check its last day"
