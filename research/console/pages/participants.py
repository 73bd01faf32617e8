"""The list of participants."""

from collections import defaultdict
from collections.abc import Sequence

from fastapi import APIRouter, Response
from sqlalchemy import func
from sqlmodel import Session, col, select

from research.console.access import Staff
from research.console.paging import PageNumber, page_of
from research.console.progress import Outcomes, own_rules
from scheduler.cycles import DAY
from scheduler.diary import ENROLLED
from scheduler.engagement import COMPLIANCE_DAYS
from scheduler.study import Study
from storage.tables import Participant, Prompt, Standing

UNREACHABLE = col(Participant.unreachable_since).is_not(None) & col(Participant.status).in_(ENROLLED)
router = APIRouter()


@router.get("/participants")
def participants(
    visit: Staff, code: str = "", status: str = "", arm: str = "", page: PageNumber = 1
) -> Response:
    query = select(Participant).order_by(Participant.code)
    if code.strip():
        query = query.where(col(Participant.code).contains(code.strip().upper(), autoescape=True))
    if status:
        query = query.where(UNREACHABLE if status == "unreachable" else Participant.status == status)
    if arm:
        query = query.where(Participant.arm == arm)
    with visit.study.database.snapshot() as session:
        people = page_of(session, query, page)
        outcomes = recent_outcomes(visit.study, session, [person.code for person in people.rows])
    return visit.page(
        "participants.html",
        page=people,
        outcomes=outcomes,
        statuses={"": "Any"} | {name: name for name in (*Standing, "unreachable")},
        arms={"": "Any"} | {name: name for name in visit.study.protocol.arms},
        days=COMPLIANCE_DAYS,
    )


def recent_outcomes(study: Study, session: Session, codes: Sequence[str]) -> dict[str, Outcomes]:
    groups = col(Prompt.participant), col(Prompt.status)
    query = select(*groups, func.count()).where(
        col(Prompt.participant).in_(codes),
        Prompt.date >= study.clock().date() - DAY * COMPLIANCE_DAYS,
        col(Prompt.rule).not_in(own_rules(study.protocol)),
    )
    outcomes: dict[str, Outcomes] = defaultdict(Outcomes)
    for code, status, count in session.exec(query.group_by(*groups)):
        outcomes[code][status] = count
    return outcomes
