"""Her responses, item by item. Her own words stay closed until someone asks, and each reading is audited."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from sqlmodel import col, select

from bot.personal.data_copy import described_answer
from bot.personal.data_page import answer_in_words
from cyclenote.console.access.visits import Staff
from cyclenote.console.her_record import her_page
from cyclenote.console.paging import PageNumber, page_of
from scheduler.diary.diary import Diary
from scoring.instrument import Instrument
from storage import tables
from storage.audit import audit
from storage.tables import ItemAnswer, Score

RESPONSES_SHOWN = 15
_MISSING = {"dont_know": "Does not know", "skipped": "Skipped"}
router = APIRouter(prefix="/participants/{code}")


@dataclass(frozen=True)
class Line:
    question: str
    # Empty for her own words, while they are closed.
    answer: str
    is_missing: bool
    was_changed: bool
    # What she gave before, unless it is her own words.
    earlier: list[str]


@dataclass(frozen=True)
class ShownResponse:
    response: tables.Response
    title: str
    scores: list[tuple[str, Score]]
    lines: list[Line]
    has_text: bool


@router.get("/answers")
def answers(
    visit: Staff, code: str, page: PageNumber = 1, read: Annotated[int, Query(ge=0, lt=2**63)] = 0
) -> Response:
    def contents(diary: Diary) -> dict[str, Any]:
        of = tables.Response
        hers = select(of).where(of.participant == diary.code, of.status != "discarded")
        found = page_of(
            diary.session, hers.order_by(col(of.date).desc(), col(of.id).desc()), page, RESPONSES_SHOWN
        )
        given, scores = (
            _by_response(diary, table, [each.id for each in found.rows]) for table in (ItemAnswer, Score)
        )
        if any(row.sealed_text for row in given[read]):
            with visit.study.database.transaction() as session:
                audit(session, diary.now, visit.name, "read_text", diary.code, f"response {read}")
        shown = [_shown(diary, each, given[each.id], scores[each.id], each.id == read) for each in found.rows]
        return {"page": found, "responses": shown, "read": read}

    return her_page(visit, code, "participant_answers.html", None, contents)


def _by_response(diary: Diary, table: Any, ids: list[int]) -> dict[int, list[Any]]:
    grouped = defaultdict(list)
    for row in diary.session.exec(select(table).where(table.response_id.in_(ids))):
        grouped[row.response_id].append(row)
    return grouped


def _shown(
    diary: Diary, response: tables.Response, given: list[ItemAnswer], scores: list[Score], is_read: bool
) -> ShownResponse:
    """In the wording that she saw."""
    asked = diary.study.version(diary.session, response.version_id)
    replaced = sorted((row for row in given if row.superseded and row.answered_at), key=lambda row: row.id)
    changed = {row.item for row in replaced}
    lines = [
        Line(
            asked.item(row.item).text,
            _answer(diary, asked, row, is_read),
            bool(row.missing_reason),
            row.item in changed,
            [
                _answer(diary, asked, old, False)
                for old in replaced
                if old.item == row.item and not old.sealed_text
            ],
        )
        for row in sorted(given, key=lambda row: row.position)
        if not row.superseded
        and row.missing_reason != "not_shown"
        and str(asked.item(row.item).kind) != "instruction"
    ]
    by_scale = {each.scale: each for each in scores if each.value is not None}
    summed = [scale for scale in asked.scales if scale.method in ("sum", "mean") and scale.id in by_scale]
    titled = [
        (scale.title if len(summed) > 1 and scale.title else "Score", by_scale[scale.id]) for scale in summed
    ]
    return ShownResponse(response, asked.title, titled, lines, any(not line.answer for line in lines))


def _answer(diary: Diary, asked: Instrument, row: ItemAnswer, is_read: bool) -> str:
    if row.missing_reason:
        return _MISSING.get(row.missing_reason, "Not answered")
    if row.sealed_text and not is_read:
        return ""
    item = asked.item(row.item)
    words = answer_in_words(described_answer(diary.study, item, row))
    if item.kind == "rating" and row.value is not None:
        number = f"{row.value:g}"
        return f"{number} of {item.range[1]:g}" + ("" if words == number else f" ({words})")
    return words
