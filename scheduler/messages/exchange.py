"""Stores each message, encrypted, and keeps track of those of hers that still wait for someone."""

from datetime import datetime, timedelta

from sqlalchemy import delete, update
from sqlmodel import Session, col, select

from scheduler.diary.diary import Diary
from scheduler.protocol.loading import LONGEST_MESSAGE
from scheduler.record.alerts import acknowledge_flag
from scheduler.record.safety import TO_THE_TEAM, note_call_for_help, open_calls
from scoring.errors import InputError
from storage.audit import audit
from storage.tables import Flag, Standing, TeamMessage

DRAFT, WAITING, CLOSED, QUEUED = "draft", "waiting", "closed", "queued"
# In her web chat, where she has neither seen it nor been told of it.
POSTED = "posted"
# The outbox's name for a message from staff.
FROM_TEAM = "team"
DRAFT_KEPT = timedelta(days=1)
MOST_WAITING = 20


def can_write(diary: Diary) -> bool:
    """Whether the study takes messages, and she has joined or waits for a parent. She can after leaving."""
    her = diary.participant
    is_joining = her.status in (Standing.INVITED, Standing.ENROLLING) and her.parent_due_at is None
    is_in = her.consent_digest is not None and not is_joining
    return diary.protocol.messages is not None and is_in


def keep_draft(diary: Diary, text: str, *, urgent: bool = False) -> TeamMessage:
    """Staff see nothing of it unless she hands it over."""
    sealed = diary.study.keys.seal(text)
    draft = TeamMessage(participant=diary.code, sealed_text=sealed, at=diary.now, status=DRAFT, urgent=urgent)
    return diary.keep(draft, [])


def hand_over(diary: Diary, draft: TeamMessage) -> bool:
    """False if too many wait already. Words of danger always go through."""
    if len(waiting_messages(diary)) >= MOST_WAITING and not draft.urgent:
        return False
    draft.status, draft.at = WAITING, diary.now
    if draft.urgent:
        note_call_for_help(diary, TO_THE_TEAM)
    return True


def forget_drafts(session: Session, now: datetime) -> None:
    old = col(TeamMessage.status) == DRAFT, col(TeamMessage.at) < now - DRAFT_KEPT
    session.exec(delete(TeamMessage).where(*old))


def waiting_messages(diary: Diary) -> list[TeamMessage]:
    hers = select(TeamMessage).where(TeamMessage.participant == diary.code, TeamMessage.status == WAITING)
    return list(diary.session.exec(hers))


def conversation(diary: Diary) -> list[TeamMessage]:
    """The earliest first."""
    hers = select(TeamMessage).where(TeamMessage.participant == diary.code, TeamMessage.status != DRAFT)
    return list(diary.session.exec(hers.order_by(col(TeamMessage.at), col(TeamMessage.id))))


def close_messages(diary: Diary, seen: list[int], actor: str) -> None:
    """One that came after the page was opened has not been seen, and goes on waiting."""
    for message in waiting_messages(diary):
        if message.id in seen:
            message.status, message.closed_at, message.closed_by = CLOSED, diary.now, actor
            audit(diary.session, diary.now, actor, "close_message", diary.code, f"message {message.id}")
    if not any(each.urgent for each in waiting_messages(diary)):
        for flag in open_calls(diary, TO_THE_TEAM):
            acknowledge_flag(diary.session, flag, actor, diary.now)


def why_not_write(diary: Diary) -> str | None:
    her = diary.participant
    if diary.chat is None or her.consent_digest is None:
        return "she has not joined the chat, so nothing can reach her"
    if her.status == Standing.WITHDRAWN and her.ended_at:
        hers = (each for each in conversation(diary) if each.author is None)
        has_written = any(each.status == WAITING or each.at >= her.ended_at for each in hers)
        if not (has_written or _may_need_help(diary, her.ended_at)):
            return "she has left and was told that nobody would write again, so she must write first"
    return None


def _may_need_help(diary: Diary, since: datetime) -> bool:
    """Her safety comes before the promise not to write."""
    is_open = col(Flag.acknowledged_at).is_(None) & col(Flag.superseded_at).is_(None)
    is_grave = col(Flag.urgent).is_(True) | col(Flag.kind).in_(("help", "safety"))
    hers = select(Flag.id).where(
        Flag.participant == diary.code, is_grave, is_open | (col(Flag.created_at) > since)
    )
    return diary.session.exec(hers).first() is not None


def write_to_her(diary: Diary, text: str, actor: str) -> None:
    """Outside the weekly cap, and whether or not she has turned extra messages off."""
    if obstacle := why_not_write(diary):
        raise InputError(f"nothing was sent: {obstacle}")
    if not 0 < len(text) <= LONGEST_MESSAGE:
        raise InputError(f"nothing was sent; write a message of up to {LONGEST_MESSAGE:,} characters")
    keys = diary.study.keys
    for last in conversation(diary)[-1:]:
        # A button pressed twice.
        is_same = (last.author, keys.unseal(last.sealed_text)) == (actor, text)
        if is_same and diary.now - last.at < timedelta(minutes=1):
            return
    message = TeamMessage(
        participant=diary.code, author=actor, sealed_text=keys.seal(text), at=diary.now, status=QUEUED
    )
    diary.notify(FROM_TEAM, team_message_id=diary.keep(message, []).id)
    audit(diary.session, diary.now, actor, "write_message", diary.code, f"message {message.id}")


def note_delivery(session: Session, message_id: int | None, *, is_sent: bool) -> None:
    if message_id and (message := session.get(TeamMessage, message_id)):
        message.status = "sent" if is_sent else "failed"


def note_posted(session: Session, message_id: int | None) -> None:
    if message_id and (message := session.get(TeamMessage, message_id)):
        message.status = POSTED


def note_posted_ones_told(diary: Diary) -> None:
    hers = col(TeamMessage.participant) == diary.code, col(TeamMessage.status) == POSTED
    diary.session.exec(update(TeamMessage).where(*hers).values(status="sent"))


def send_again(diary: Diary, since: datetime | None) -> None:
    """To her new chat, as she may have lost the old one before she read them."""
    for message in conversation(diary):
        if message.author and (since is None or message.at >= since or message.status != "sent"):
            message.status = QUEUED
            diary.notify(FROM_TEAM, team_message_id=message.id)
