"""The export tables, a page at a time."""

from datetime import UTC, date, datetime
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from pydantic import BaseModel, ConfigDict, Field

from cyclenote.api.access import Caller, needs
from cyclenote.api.tokens import Scope
from cyclenote.console.context import context_of
from cyclenote.console.figures.cache import Figures
from research.exports import Selection, layout
from research.exports.columns import outcomes
from research.exports.columns.stages import STAGES
from research.exports.facts.changes import OVERLAP
from research.exports.facts.quality import median_times
from research.exports.pages import read_page
from research.exports.snapshot import open_snapshot
from research.exports.table import Table
from scheduler.people.blinding import for_blind_readers, refuse_arms
from scheduler.study.circles import limited_to
from scheduler.study.study import Study
from scoring.errors import InputError
from storage.audit import audit

TABLES = (
    *(layout.RESPONSES, layout.SCORES, outcomes.FLAGS, layout.PROMPTS, layout.CYCLES, layout.DAILY),
    *(layout.PARTICIPANTS, outcomes.OUTCOMES, outcomes.ALERTS, layout.UPDATES, layout.ERASURES),
    STAGES,
)
_FROM_RESPONSES = (layout.RESPONSES, layout.SCORES, layout.DAILY)
_JSON_TYPES = {"integer": "integer", "number": "number", "boolean": "boolean"}
router = APIRouter(tags=["tables"])


class TableQuery(BaseModel):
    # A misspelt filter must not quietly return everything.
    model_config = ConfigDict(extra="forbid")

    cursor: str | None = Field(None, description="The last page's next_cursor. Keep the filters the same.")
    limit: int = Field(1000, ge=1, le=5000)
    first_date: date | None = Field(None, alias="from", description="Her local date, included.")
    last_date: date | None = Field(None, alias="to", description="Her local date, included.")
    arm: list[str] = []
    instrument: list[str] = []
    participant: list[str] = []
    since: datetime | None = Field(None, description="Only what changed since an earlier next_since.")
    hold_back: bool = Field(False, description="De-identified only: without active people's last weeks.")


class TablePage(BaseModel):
    data: list[dict[str, Any]]
    next_cursor: str | None = Field(description="Null on the last page.")
    next_since: datetime | None = Field(description="On a first page: the `since` for your next pull.")


def _selection(caller: Caller, query: TableQuery) -> Selection:
    refuse_arms(caller.study, query.arm)
    deidentify = Scope.READ_DATA not in caller.token.scopes
    if deidentify and (query.first_date or query.last_date or query.participant or query.since):
        raise HTTPException(403, "from, to, participant and since would identify rows; leave them out")
    if query.since and not 1970 <= query.since.year < 9999:
        raise InputError("since is out of range; pass an earlier page's next_since")
    return Selection(
        query.first_date,
        query.last_date,
        tuple(query.arm),
        tuple(query.instrument),
        tuple(code.upper() for code in query.participant),
        query.since and query.since.replace(tzinfo=query.since.tzinfo or UTC),
        deidentify,
        # So that one token's pages and tables join, and no other's join with them.
        secret=caller.study.keys.lookup(caller.token.token_hash) if deidentify else None,
        hold_back=query.hold_back,
    )


def _read(table: Table, caller: Caller, query: TableQuery, figures: Figures) -> TablePage:
    study, selection, following = for_blind_readers(caller.study), _selection(caller, query), None
    if table.name not in layout.TABLE_NAMES and not selection.since:
        raise InputError(f"{table.name} lists what changed since a time; add since")
    if not query.cursor and not selection.deidentify:
        following = (study.clock().astimezone(UTC) - OVERLAP).replace(microsecond=0)
    is_timed = table in _FROM_RESPONSES
    medians = figures.awaited(caller.study, count_medians) if is_timed and not query.cursor else None
    page = read_page(study, table.name, query.cursor, query.limit, selection, medians)
    if not query.cursor:
        with study.database.transaction() as session:
            audit(
                session,
                study.clock(),
                caller.actor,
                "export",
                detail=f"{table.name}: {selection.describe(limited_to(study))}",
            )
    return TablePage(data=page.rows, next_cursor=page.next_cursor, next_since=following)


def count_medians(study: Study) -> dict[str, float]:
    with open_snapshot(study, Selection()) as snapshot:
        return median_times(snapshot.reader, snapshot.catalogue)


def _row_schema(table: Table) -> dict[str, Any]:
    columns = {
        column.name: {"type": [_JSON_TYPES.get(column.kind, "string"), "null"], "description": column.meaning}
        for column in table.columns
    }
    return {"type": "object", "properties": columns}


def _add_route(table: Table) -> None:
    schema = {"properties": {"data": {"items": _row_schema(table)}}}

    @router.get(
        f"/{table.name}",
        name=f"read_{table.name}",
        description=f"A row is {table.row_is}.",
        responses={200: {"content": {"application/json": {"schema": schema}}}},
    )
    def read(
        caller: Annotated[Caller, needs(Scope.READ_DATA, Scope.READ_DEIDENTIFIED)],
        query: Annotated[TableQuery, Query()],
        request: Request,
    ) -> TablePage:
        return _read(table, caller, query, context_of(request).figures)


for each in TABLES:
    _add_route(each)
