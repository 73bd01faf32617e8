"""Stores earlier responses, scored and flagged as if she had given them in the chat."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import count, groupby, pairwise

from sqlalchemy import func, insert
from sqlmodel import Session, col, select

from research.imports.outcome import Outcome, import_session
from research.imports.participation import (
    Changes,
    inferred_changes,
    is_outside_chat,
    is_outside_stated_time,
    retention_warnings,
    withdrew_on,
)
from research.imports.response_table import ResponseRow, ResponseTable
from research.phrases import counted, rows_named
from scheduler.catch_up import catch_up
from scheduler.cycle.history import DAY
from scheduler.diary.diary import Diary, open_diaries
from scheduler.diary.elsewhere import took_part_elsewhere
from scheduler.record.flags import refresh_flags
from scheduler.study.study import Study
from scoring.answers import Answer, failed_attention
from scoring.instrument import Instrument
from scoring.scores import score_response
from storage.audit import audit
from storage.tables import ItemAnswer, Response, Score

IMPORT = "import"
DISCARDED = "discarded"
_STANDING = (Response.source == IMPORT, Response.status != DISCARDED)


@dataclass
class _Plan:
    """What the file changes for one participant."""

    new: list[ResponseRow] = field(default_factory=list)
    replaced: list[Response] = field(default_factory=list)
    repeated: int = 0
    answered_in_chat: list[int] = field(default_factory=list)
    after_withdrawal: list[int] = field(default_factory=list)
    outside_her_time: list[int] = field(default_factory=list)
    participation: Changes = field(default_factory=dict)
    keys_taken: set[str | None] = field(default_factory=set)
    # Imported before, not in this file, and kept.
    absent: list[str] = field(default_factory=list)

    @property
    def changes_something(self) -> bool:
        return bool(self.new or self.replaced or self.participation)


def import_responses(
    study: Study,
    table: ResponseTable,
    *,
    by: str,
    save: bool,
    replace: bool = False,
    replace_all: bool = False,
) -> Outcome:
    """With `replace`, a day imported before with other answers is discarded in favour of the file's.

    With `replace_all`, so is every imported response to the instrument that the file does not have.
    """
    rows = {code: list(hers) for code, hers in groupby(table.rows, lambda row: row.participant)}
    with import_session(study, save=save) as session:
        earlier = select(Response.participant).where(*_STANDING, Response.instrument == table.instrument.id)
        diaries = open_diaries(study, session, {*rows, *session.exec(earlier.distinct())}, lock=save).by_code
        plans = {
            code: _plan(diary, table, rows.get(code, ()), replace or replace_all, replace_all)
            for code, diary in diaries.items()
        }
        for code, plan in plans.items():
            if save and plan.changes_something:
                _save(diaries[code], table.instrument, plan, by)
    lines = _lines(table, list(plans.values()))
    is_repeat = replace or any(plan.repeated for plan in plans.values())
    if is_repeat and (absent := [each for plan in plans.values() for each in plan.absent]):
        lines.append(
            f"warning: this file lacks {counted(len(absent), 'response')} imported before,"
            f" such as {absent[0]}; such ones stay unless you add --replace-all"
        )
    lines += retention_warnings(study, [plan.participation for plan in plans.values()])
    return Outcome(not any(plan.changes_something for plan in plans.values()), lines)


def imported_after(session: Session, participant: str, day: date | None) -> Sequence[Response]:
    hers = (Response.participant == participant, *_STANDING)
    return session.exec(select(Response).where(*hers, Response.date > day)).all() if day else ()


def imported_span(
    session: Session, participant: str, without: Sequence[Response] = ()
) -> tuple[date, date] | None:
    """The days of her first and last imported response, to any instrument."""
    hers = (Response.participant == participant, *_STANDING)
    kept = col(Response.id).not_in([each.id for each in without])
    first, last = session.exec(
        select(func.min(Response.date), func.max(Response.date)).where(*hers, kept)
    ).one()
    return (first, last) if first else None


def _plan(
    diary: Diary, table: ResponseTable, rows: Sequence[ResponseRow], replace: bool, replace_all: bool
) -> _Plan:
    hers = select(Response).where(
        Response.participant == diary.code, Response.instrument == table.instrument.id
    )
    stored: dict[date, list[Response]] = defaultdict(list)
    plan, answers = _Plan(), _imported_answers(diary, table.instrument.id)
    for response in diary.session.exec(hers):
        plan.keys_taken.add(response.import_key)
        if response.status != DISCARDED:
            stored[response.date].append(response)
    # Until she joins, her time zone is unknown, and her today may be tomorrow here.
    her = diary.participant
    latest = diary.today if her.enrolled_on and not is_outside_chat(her) else diary.today + DAY
    absent = {day: [each for each in its if each.source == IMPORT] for day, its in stored.items()}
    for day, group in groupby(rows, lambda row: row.when.day):
        absent[day] = []
        same_day = list(group)
        if day > latest:
            raise table.source.mistake(f"{day} is in the future; correct the date", same_day[0].row)
        if day > (withdrew_on(her) or date.max):
            plan.after_withdrawal += [row.row for row in same_day]
            continue
        if any(response.source != IMPORT for response in stored[day]):
            plan.answered_in_chat += [row.row for row in same_day]
            continue
        new, unmatched = _set_against(same_day, stored[day], answers)
        if new and unmatched and not replace:
            problem = f"her {table.instrument.id} of {day} was imported before with other answers"
            raise table.source.mistake(f"{problem}; remove the row, or add --replace", new[0].row)
        plan.new += new
        plan.outside_her_time += [row.row for row in new if is_outside_stated_time(her, day)]
        plan.replaced += unmatched if new else []
        absent[day] = [] if new else unmatched
        plan.repeated += len(same_day) - len(new)
    left_over = [each for its in absent.values() for each in its]
    if replace_all:
        plan.replaced += left_over
    else:
        plan.absent = [f"{diary.code} on {each.date}" for each in left_over]
    if not (rows or plan.replaced):
        return plan
    earlier = imported_span(diary.session, diary.code, plan.replaced) if is_outside_chat(her) else None
    if days := [*(earlier or ()), *(row.when.day for row in plan.new)]:
        plan.participation = inferred_changes(her, min(days), max(days))
    return plan


def _set_against(
    rows: Sequence[ResponseRow], stored: Sequence[Response], answers: Mapping[int, Mapping[str, Answer]]
) -> tuple[list[ResponseRow], list[Response]]:
    """The rows and the stored responses that have no twin. Times are ignored, as spreadsheets round them."""
    new, unmatched = [], {response.id: response for response in stored}
    for row in rows:
        given = {item: answer for item, answer in row.answers.items() if not answer.missing}
        twin = next((id for id in unmatched if answers[id] == given), None)
        if twin is None:
            new.append(row)
        else:
            del unmatched[twin]
    return new, list(unmatched.values())


def _imported_answers(diary: Diary, instrument: str) -> dict[int, dict[str, Answer]]:
    given = select(ItemAnswer).join(Response).where(col(ItemAnswer.missing_reason).is_(None))
    hers = given.where(Response.participant == diary.code, Response.instrument == instrument)
    answers: dict[int, dict[str, Answer]] = defaultdict(dict)
    for row in diary.session.exec(hers.where(Response.source == IMPORT)):
        text = diary.study.keys.unseal(row.sealed_text) if row.sealed_text else row.text
        answers[row.response_id][row.item] = Answer(row.value, text)
    return answers


def _save(diary: Diary, instrument: Instrument, plan: _Plan, by: str) -> None:
    diary.participant.sqlmodel_update(plan.participation)
    for response in plan.replaced:
        response.status, response.updated_at = DISCARDED, diary.now
    if plan.new:
        _store(diary, instrument, plan)
    replacing = f", replacing {len(plan.replaced)}" if plan.replaced else ""
    detail = f"{len(plan.new)} of {instrument.id}{replacing}"
    audit(diary.session, diary.now, by, "import_responses", diary.code, detail)
    diary.relabel()
    refresh_flags(diary)
    # A flag about the past is no reason to send her a survey today.
    diary.new_flags.clear()
    if not took_part_elsewhere(diary.participant):
        catch_up(diary)


def _store(diary: Diary, instrument: Instrument, plan: _Plan) -> None:
    study, session = diary.study, diary.session
    asked = _as_in_the_file(diary, instrument, plan.new[0])
    version = study.keep_version(session, asked)
    responses = [_response(diary, asked, version, row, plan.keys_taken) for row in plan.new]
    session.add_all(responses)
    session.flush()
    # Plain rows, not models: on SQLite the bot waits while an import is being saved.
    for table, rows_of in ((ItemAnswer, _answer_rows), (Score, _score_rows)):
        pairs = zip(responses, plan.new, strict=True)
        if rows := [each for response, row in pairs for each in rows_of(study, asked, response, row)]:
            session.connection().execute(insert(table), rows)


def _as_in_the_file(diary: Diary, instrument: Instrument, row: ResponseRow) -> Instrument:
    """In her language, and without the items and scales that the file does not have."""
    whole = diary.study.library.get(instrument.id, diary.participant.language)
    items, kept = (
        tuple(item for item in whole.items if item.id in row.answers),
        {s.id for s in instrument.scales},
    )
    sections = tuple(each for each in whole.sections if any(item.section == each.id for item in items))
    scales = tuple(scale for scale in whole.scales if scale.id in kept)
    return whole.model_copy(update={"items": items, "sections": sections, "scales": scales})


def _response(
    diary: Diary, asked: Instrument, version: str, row: ResponseRow, taken: set[str | None]
) -> Response:
    keys = (f"{diary.code}/{asked.id}/{row.when.day}/{number}" for number in count(1))
    taken.add(key := next(each for each in keys if each not in taken))
    return Response(
        participant=diary.code,
        instrument=asked.id,
        version_id=version,
        date=row.when.day,
        time_zone=diary.participant.time_zone,
        status="complete",
        source=IMPORT,
        import_key=key,
        failed_attention=failed_attention(asked, row.answers),
        updated_at=diary.now,
    )


def _answer_rows(
    study: Study, asked: Instrument, response: Response, row: ResponseRow
) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for position, item in enumerate(asked.items, start=1):
        answer = row.answers[item.id]
        sealed = study.keys.seal(answer.text) if item.kind == "text" and answer.text else None
        rows.append(
            {
                "response_id": response.id,
                "item": item.id,
                "position": position,
                "value": answer.value,
                "text": None if sealed else answer.text,
                "sealed_text": sealed,
                "missing_reason": answer.missing,
            }
        )
    return rows


def _score_rows(
    study: Study, asked: Instrument, response: Response, row: ResponseRow
) -> list[dict[str, object]]:
    scores = score_response(asked, row.answers, study.protocol.study.prorate_from)
    return [{"response_id": response.id, **vars(score)} for score in scores]


def _lines(table: ResponseTable, plans: Sequence[_Plan]) -> list[str]:
    new = [row for plan in plans for row in plan.new]
    line = f"{counted(len(new), 'new response')} to {table.instrument.id}"
    if new:
        days, people = [row.when.day for row in new], counted(sum(bool(p.new) for p in plans), "participant")
        line += f" from {people}, {min(days)} to {max(days)}"
    lines = [f"{line}; {sum(plan.repeated for plan in plans)} imported before"]
    if twice := [
        row.row for a, row in pairwise(new) if (a.participant, a.when.day) == (row.participant, row.when.day)
    ]:
        lines.append(f"warning: {rows_named(sorted(twice))}: a second response on one day; both are kept")
    if replaced := sum(len(plan.replaced) for plan in plans):
        lines.append(f"replacing {counted(replaced, 'response')} imported before")
    if gone := [plan for plan in plans if plan.replaced and not (plan.new or plan.repeated)]:
        count = counted(sum(len(plan.replaced) for plan in gone), "response")
        lines.append(
            f"warning: that discards {count} of {counted(len(gone), 'participant')} not in this file"
        )
    if in_chat := sorted(row for plan in plans for row in plan.answered_in_chat):
        lines.insert(0, f"left out {rows_named(in_chat)}: she answered it in the chat that day")
    if late := sorted(row for plan in plans for row in plan.after_withdrawal):
        lines.insert(0, f"left out {rows_named(late)}: she had withdrawn by then")
    if dated := sum("enrolled_on" in plan.participation for plan in plans):
        lines.append(f"for {dated} who never joined the chat, study day 1 is the first imported response")
        lines.append(
            "  a period that began before it is cycle 0; if that is wrong, give enrolled_on in the roster"
        )
    if outside := sorted(row for plan in plans for row in plan.outside_her_time):
        lines.append(f"warning: {rows_named(outside)}: dated before she enrolled or after she ended")
    return lines
