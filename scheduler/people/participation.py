"""Pausing, resuming, withdrawing and erasing."""

from datetime import date, datetime

from sqlalchemy import delete, update
from sqlmodel import Session, col, select

from scheduler.campaigns.forgetting import forget_in_campaigns
from scheduler.catch_up import catch_up
from scheduler.cycle.history import DAY
from scheduler.diary.diary import Diary
from scheduler.diary.parent_links import release_parents
from scheduler.payment.ledger import balances
from scheduler.payment.money import money
from scheduler.record.alerts import has_urgent_flag
from scheduler.study.circles import known_sites
from scheduler.study.holds import read_holds
from scoring.errors import InputError
from storage.audit import PARTICIPANT, SYSTEM, audit
from storage.tables import (
    AuditEntry,
    Chat,
    Erasure,
    Inbox,
    Outbox,
    Participant,
    Pause,
    Standing,
    TeamMessage,
)
from storage.tables.surveys import Prompt, PromptStatus
from storage.tables.web_chat import Mailbox, SignInCode, WebDevice, WebFile, WebMessage

# As exports name them, and as staff read them.
WITHDRAWAL_REASONS = {
    "burden": "It takes too much time",
    "health": "Her health, or side effects",
    "pregnancy": "Pregnancy",
    "privacy": "Worried about privacy",
    "lost_contact": "Lost contact",
    "team_decision": "The study team's decision",
    "other": "Another reason",
}
WITH_AN_URGENT_FLAG = "an urgent flag was still open"


def pause(
    diary: Diary, reason: str = "break", resumes_on: date | None = None, *, by: str = PARTICIPANT
) -> None:
    """Pauses her, or changes the reason and length of the pause she is in."""
    her = diary.participant
    if her.status == Standing.ACTIVE:
        diary.keep(Pause(participant=her.code, reason=reason, start=diary.today), diary.pauses)
        audit(diary.session, diary.now, by, "pause", her.code)
        her.status = Standing.PAUSED
    if her.status == Standing.PAUSED:
        diary.pauses[-1].reason, diary.pauses[-1].resumes_on = reason, resumes_on
        diary.relabel()
        catch_up(diary)


def resume(diary: Diary, *, by: str = PARTICIPANT) -> None:
    her = diary.participant
    if her.status == Standing.PAUSED:
        diary.pauses[-1].resumes_on = max(diary.today, diary.pauses[-1].start)
        her.status, her.planned_through = Standing.ACTIVE, diary.today - DAY
        audit(diary.session, diary.now, by, "resume", her.code)
        diary.relabel()
        catch_up(diary, by_her=True)


def withdraw(diary: Diary, standing: Standing = Standing.WITHDRAWN, *, by: str = PARTICIPANT) -> None:
    """Stops everything and keeps what she gave. Her chat stays linked, so she can still see or erase it."""
    her = diary.participant
    if her.status != standing:
        # Dated by a clock that is far behind, it would be past retention when the clock is put right.
        ran_at = read_holds(diary.study, diary.session).ran_at or diary.now
        her.status, her.ended_at = standing, her.ended_at or max(diary.now, ran_at)
        her.withdrawal_reason = (
            "lost_contact" if by == SYSTEM and her.enrolled_at and standing == Standing.WITHDRAWN else None
        )
        audit(
            diary.session, diary.now, by, "withdraw" if standing == Standing.WITHDRAWN else standing, her.code
        )
        diary.relabel()
        catch_up(diary)


def give_reason(diary: Diary, reason: str, *, by: str = PARTICIPANT) -> None:
    """Why she withdrew. It can be given later, or corrected."""
    her = diary.participant
    if reason not in WITHDRAWAL_REASONS:
        raise InputError(f'there is no reason "{reason}"; use one of: {", ".join(WITHDRAWAL_REASONS)}')
    if her.status == Standing.WITHDRAWN and her.withdrawal_reason != reason:
        her.withdrawal_reason, her.updated_at = reason, diary.now
        audit(diary.session, diary.now, by, "withdrawal_reason", her.code)


def move_to_site(diary: Diary, site: str, *, by: str) -> None:
    her = diary.participant
    her.site, her.updated_at = known_sites(diary.study, [site])[0], diary.now
    audit(diary.session, diary.now, by, "change_site", her.code, her.site)


def rejoin(diary: Diary) -> None:
    """As the same person, in the same arm. Her time away counts as a pause."""
    her = diary.participant
    left_on = diary.day_of(her.ended_at or diary.now)
    if diary.pauses and (diary.pauses[-1].resumes_on or date.max) > left_on:
        diary.pauses[-1].resumes_on = None
    else:
        diary.keep(Pause(participant=her.code, reason="withdrawn", start=left_on), diary.pauses)
    her.status, her.ended_at, her.withdrawal_reason = Standing.PAUSED, None, None
    audit(diary.session, diary.now, PARTICIPANT, "rejoin", her.code)
    resume(diary)


def unlink_chat(session: Session, chat: Chat, now: datetime) -> None:
    """Nothing of hers stays with the chat, or is still sent to it. Housekeeping then forgets it."""
    # One that has not reached her goes to her next chat instead.
    on_its_way = col(Prompt.participant) == chat.participant, col(Prompt.status) == PromptStatus.QUEUED
    session.exec(update(Prompt).where(*on_its_way).values(status=PromptStatus.PLANNED))
    chat.participant, chat.dialog, chat.forget_at = None, {}, now
    session.flush()
    unsent = col(Outbox.chat_id) == chat.id, ~col(Outbox.done)
    from_staff = col(TeamMessage.id).in_(select(Outbox.team_message_id).where(*unsent))
    session.exec(update(TeamMessage).where(from_staff).values(status="failed"))
    session.exec(delete(Outbox).where(*unsent))
    session.exec(delete(Inbox).where(col(Inbox.chat_id) == chat.id, col(Inbox.state) == "set_aside"))
    for kept in (WebMessage, WebFile, Mailbox, SignInCode):
        session.exec(delete(kept).where(col(kept.chat_id) == chat.id))
    session.exec(update(WebDevice).where(col(WebDevice.chat_id) == chat.id).values(sealed_subscription=None))


def erase(diary: Diary, *, by: str = PARTICIPANT) -> None:
    """Removes every row of hers. Housekeeping then forgets her chat and clears the free space."""
    session, code, chat = diary.session, diary.code, diary.chat
    site, is_test = diary.participant.site, diary.participant.is_test
    # The study's accounts must still add up.
    traces = [
        f"{money(each.paid, each.currency)} paid, {money(each.owed, each.currency)} owed"
        for each in balances(session, code)
    ]
    # Staff hold its alert, and would look for it in vain.
    traces += [WITH_AN_URGENT_FLAG] if has_urgent_flag(diary) else []
    if chat:
        unlink_chat(session, chat, diary.now)
    release_parents(session, code, diary.now)
    session.flush()
    session.exec(
        update(AuditEntry).where(col(AuditEntry.participant) == code).values(participant=None, detail="")
    )
    session.exec(delete(Participant).where(col(Participant.code) == code))
    forget_in_campaigns(session, code)
    session.add(Erasure(at=diary.now, sealed_code=diary.study.keys.seal(code), site=site, is_test=is_test))
    audit(session, diary.now, by, "erase", detail="; ".join(traces))
    diary.batch.by_code.pop(code)
