"""Where the queue's items come from. To add a kind of item, add a Source to SOURCES."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, case, false, func
from sqlmodel import Session, col, select

from cyclenote.console.access.visits import Visit
from cyclenote.console.figures.progress import SLIPPING_BELOW, find_slipping
from cyclenote.console.flag_inbox import KINDS, ShownFlag, acknowledged_flags, open_flags, shown_flags
from cyclenote.console.queue.items import DEALT_WITH_FOR, Item, Source
from cyclenote.console.rendering import percent
from research.phrases import counted
from scheduler.diary.diary import ENROLLED
from scheduler.diary.engagement import COMPLIANCE_DAYS
from scheduler.diary.reminding import has_no_reminders
from scheduler.messages.exchange import CLOSED, WAITING
from scheduler.payment.money import money
from scheduler.people.approvals import waiting_for_approval
from scheduler.people.parents import standing_with_parent
from scheduler.record.alerts import RECENT
from scheduler.record.safety import TO_THE_TEAM
from storage.audit import SYSTEM
from storage.tables import (
    AuditEntry,
    Flag,
    Participant,
    PaymentBalance,
    StaffNote,
    Standing,
    TeamMessage,
    Verdict,
)

UNREACHABLE = col(Participant.unreachable_since).is_not(None) & col(Participant.status).in_(ENROLLED)
_IS_REAL = col(Participant.is_test).is_not(True)


def _flags(title: str, filter: str, *tests: ColumnElement[bool], fades: timedelta | None = None) -> Source:
    """The longest wait first. With `fades`, older ones are left to the list of flags, and the newest lead."""

    def waiting(visit: Visit, session: Session, most: int) -> list[Item]:
        query = open_flags().where(KINDS[filter][1], *tests)
        if fades:
            query = query.where(Flag.created_at >= visit.study.clock() - fades)
        else:
            query = query.order_by(None).order_by(col(Flag.created_at), col(Flag.id))
        return list(map(_of_flag, shown_flags(visit.study, session.exec(query.limit(most)))))

    def dealt_with(visit: Visit, session: Session, most: int) -> list[Item]:
        query = acknowledged_flags().where(
            KINDS[filter][1], *tests, col(Flag.acknowledged_at) >= _lately(visit)
        )
        return list(map(_of_flag, shown_flags(visit.study, session.exec(query.limit(most)))))

    return Source(title, waiting, dealt_with, f"/flags?kind={filter}")


def _of_flag(shown: ShownFlag) -> Item:
    flag = shown.flag
    item = Item(flag.participant, shown.headline, shown.detail, flag.created_at, *_her_page(flag.participant))
    item = replace(
        item, tone=shown.tone, dealt_by=flag.acknowledged_by, dealt_at=flag.acknowledged_at, note=shown.note
    )
    if flag.kind == "text":
        return replace(item, link=f"/flags/{flag.id}/text", action="Read")
    return replace(item, flag_id=flag.id, source=shown.source)


def _messages(title: str, *, urgent: bool) -> Source:
    """One item for each person, however many she wrote."""
    her, at = col(TeamMessage.participant), col(TeamMessage.at)
    holds_danger = func.max(case((col(TeamMessage.urgent), 1), else_=0)) == int(urgent)

    def item(code: str, count: int, since: datetime) -> Item:
        headline, tone = ("Wrote words of danger", "grave") if urgent else ("Wrote to the team", "notable")
        link = f"/participants/{code}/messages"
        return Item(code, headline, counted(count, "message"), since, link, "Read and reply", tone)

    def waiting(_visit: Visit, session: Session, most: int) -> list[Item]:
        query = select(her, func.count(), func.min(at)).where(TeamMessage.status == WAITING).group_by(her)
        return [
            item(*row) for row in session.exec(query.having(holds_danger).order_by(func.min(at)).limit(most))
        ]

    def dealt_with(visit: Visit, session: Session, most: int) -> list[Item]:
        by, when = col(TeamMessage.closed_by), col(TeamMessage.closed_at)
        query: Any = select(her, func.count(), func.min(at)).add_columns(by, when).group_by(her, by, when)
        query = query.where(TeamMessage.status == CLOSED, when >= _lately(visit)).having(holds_danger)
        rows = session.connection().execute(query.order_by(when.desc()).limit(most))
        return [replace(item(*row[:3]), dealt_by=row[3], dealt_at=row[4]) for row in rows]

    return Source(title, waiting, dealt_with)


def _approvals(_visit: Visit, session: Session, most: int) -> list[Item]:
    return [
        _approval(each.participant, each.stage, each.since) for each in waiting_for_approval(session)[:most]
    ]


def _approvals_dealt_with(visit: Visit, session: Session, most: int) -> list[Item]:
    decided = select(AuditEntry).where(
        col(AuditEntry.action).in_((f"stage_{Verdict.PASSED}", f"stage_{Verdict.DECLINED}")),
        AuditEntry.actor != SYSTEM,
        AuditEntry.at >= _lately(visit),
    )
    entries = (
        session.exec(decided.order_by(col(AuditEntry.id).desc()).limit(most))
        if visit.study.protocol.gated_stages
        else ()
    )
    return [
        replace(_approval(each.participant, each.detail, None), dealt_by=each.actor, dealt_at=each.at)
        for each in entries
        if each.participant
    ]


def _approval(code: str, stage: str, since: datetime | None) -> Item:
    return Item(
        code, "Approval", f"To enter the stage {stage.replace('_', ' ')}", since, "/approvals", "Decide"
    )


def _without_a_parent(visit: Visit, session: Session, most: int) -> list[Item]:
    due = col(Participant.parent_due_at)
    query = select(Participant).where(due.is_not(None), Participant.status == Standing.ENROLLING)
    return [
        Item(
            her.code,
            "Needs a parent's consent",
            f"Parent: {standing_with_parent(session, her)}",
            her.last_active_at,
            *_her_page(her.code),
        )
        for her in session.exec(query.order_by(due).limit(most)).all()
    ]


def _slipping(visit: Visit, session: Session, most: int) -> list[Item]:
    """Writing to her, or a note on her page, takes her off the queue for a week."""
    taken_up = _taken_up(visit, session)
    return _slipping_items(visit, session, most, lambda code: code not in taken_up)


def _slipping_dealt_with(visit: Visit, session: Session, most: int) -> list[Item]:
    taken_up = _taken_up(visit, session)
    return [
        replace(
            item, since=None, dealt_at=taken_up[item.participant][0], dealt_by=taken_up[item.participant][1]
        )
        for item in _slipping_items(visit, session, most, taken_up.__contains__)
    ]


def _slipping_items(
    visit: Visit, session: Session, most: int, is_wanted: Callable[[str], bool]
) -> list[Item]:
    figures = visit.figures(find_slipping)
    shares = figures.value if figures else {}
    codes = [code for code in shares if is_wanted(code)][:most]
    heard = dict(
        session.exec(
            select(Participant.code, Participant.last_active_at).where(col(Participant.code).in_(codes))
        ).all()
    )
    return [
        Item(
            code,
            "Slipping",
            f"Finished {percent(shares[code])} of her surveys in the last {COMPLIANCE_DAYS} days",
            heard[code],
            f"/participants/{code}/messages",
            "Write to her",
            wait="not heard from for",
        )
        for code in codes
        if code in heard
    ]


def _taken_up(visit: Visit, session: Session) -> dict[str, tuple[datetime, str]]:
    acts: list[Any] = []
    for table in (StaffNote, TeamMessage):
        by_staff = col(table.author).is_not(None), table.at >= _lately(visit)
        acts += session.exec(select(table.participant, table.at, table.author).where(*by_staff))
    return {code: (at, author) for code, at, author in sorted(acts)}


def _unreachable(visit: Visit, session: Session, most: int) -> list[Item]:
    query = (
        select(Participant).where(UNREACHABLE, _IS_REAL).order_by(col(Participant.unreachable_since).desc())
    )
    detail = "She has blocked the bot, or her account is gone"
    return [
        Item(her.code, "Cannot be reached", detail, her.unreachable_since, *_her_page(her.code))
        for her in session.exec(query.limit(most))
    ]


def _without_reminders(_visit: Visit, session: Session, most: int) -> list[Item]:
    query = select(Participant).where(has_no_reminders(), _IS_REAL).order_by(col(Participant.enrolled_at))
    detail = "She is in the web chat, with neither notifications nor e-mail"
    return [
        Item(her.code, "No way to be reminded", detail, her.enrolled_at, *_her_page(her.code))
        for her in session.exec(query.limit(most))
    ]


def _without_a_site(visit: Visit, session: Session, most: int) -> list[Item]:
    has_none = col(Participant.site).is_(None) if visit.study.protocol.study.sites else false()
    query = select(Participant).where(has_none, col(Participant.status).in_(ENROLLED), _IS_REAL)
    detail = "Staff who are limited to a site cannot see her or her flags"
    return [
        Item(her.code, "No site", detail, her.enrolled_at, f"/participants/{her.code}#place", "Give her one")
        for her in session.exec(query.order_by(col(Participant.enrolled_at)).limit(most))
    ]


def _left_unpaid(visit: Visit, session: Session, most: int) -> list[Item]:
    owing = (
        select(PaymentBalance, Participant)
        .join(Participant)
        .where(PaymentBalance.earned > PaymentBalance.paid)
    )
    query = owing.where(col(Participant.ended_at).is_not(None), _IS_REAL).order_by(col(Participant.ended_at))
    return [
        Item(
            her.code,
            f"Owed {money(balance.owed, balance.currency)}",
            "She has withdrawn" if her.status == "withdrawn" else "Her part in the study has ended",
            her.ended_at,
            f"/participants/{her.code}/payment",
            "Record a payment",
        )
        for balance, her in session.exec(query.limit(most))
    ]


def _her_page(code: str) -> tuple[str, str]:
    return f"/participants/{code}", "Open her page"


def _lately(visit: Visit) -> datetime:
    return visit.study.clock() - DEALT_WITH_FOR


# The most urgent first.
SOURCES = [
    # A message stands for its own flag.
    _flags("Safety and calls for help", "safety", col(Flag.about).is_distinct_from(TO_THE_TEAM)),
    _messages("Messages with words of danger", urgent=True),
    _messages("Messages", urgent=False),
    _flags("Her own words in a survey", "text"),
    Source("Approvals", _approvals, _approvals_dealt_with, "/approvals"),
    Source("Waiting for a parent", _without_a_parent),
    _flags("Positive screens", "screen"),
    _flags("Clearly worse", "worsened", col(Flag.level) == "reliable", fades=RECENT),
    _flags("Silent", "silence", fades=RECENT),
    Source(
        f"Slipping below {SLIPPING_BELOW:.0%}",
        _slipping,
        _slipping_dealt_with,
        "/participants?status=slipping",
    ),
    Source("Cannot be reached", _unreachable, everything="/participants?status=unreachable"),
    Source("No way to be reminded", _without_reminders, everything="/participants?status=no+reminders"),
    Source("Without a site", _without_a_site, everything="/participants?site=-"),
    Source("Left with money owed", _left_unpaid, everything="/payments"),
]
