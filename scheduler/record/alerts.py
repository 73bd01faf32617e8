"""Tells staff about a flag: once, or if it is urgent, until someone acknowledges it."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlmodel import Session, col, select

from scheduler.diary.diary import Diary
from scheduler.diary.engagement import silent_days, unanswered_since
from storage.audit import audit
from storage.tables import Chat, Flag, Outbox, Priority

# An older flag comes from an import or a corrected date, and is no news.
RECENT = timedelta(days=14)
LONGEST_WAIT = timedelta(days=1)
_UNMET = col(Flag.urgent).is_(True), col(Flag.acknowledged_at).is_(None), col(Flag.superseded_at).is_(None)


def alert_event(flag: Flag) -> str | None:
    if flag.kind != "change":
        return flag.kind
    return "worsening" if (flag.direction, flag.level) == ("worsened", "reliable") else None


def raise_flag(diary: Diary, kind: str, key: str, **fields: Any) -> Flag | None:
    """None if she has that flag already."""
    hers = select(Flag.id).where(Flag.participant == diary.code, Flag.key == key)
    if diary.session.exec(hers).first():
        return None
    fields.setdefault("date", diary.today)
    flag = Flag(participant=diary.code, kind=kind, key=key, created_at=diary.now, **fields)
    raise_alerts(diary, [diary.keep(flag, diary.new_flags)])
    return flag


def raise_alerts(diary: Diary, new: Sequence[Flag], earlier: Sequence[Flag] = ()) -> None:
    # One bad day can make three flags: against yesterday, the last cycle and the baseline.
    told = {(alert_event(flag), flag.instrument, flag.date) for flag in earlier}
    for flag in new:
        event = (alert_event(flag), flag.instrument, flag.date)
        is_wanted = flag.urgent or event[0] in (*diary.protocol.alerts.on, "cutoff")
        if is_wanted and event not in told and diary.today - flag.date <= RECENT:
            told.add(event)
            flag.urgent = flag.urgent or flag.kind == "screen"
            if _queue(diary, flag) and flag.urgent:
                _alert_again_by(diary, diary.now + diary.protocol.alerts.repeat_every)


def repeat_alerts(diary: Diary) -> None:
    """The waits grow, so that a weekend's worth of alerts does not bury a new one."""
    her = diary.participant
    if her.alert_again_at is None:
        return
    if her.alert_again_at > diary.now:
        _alert_again_by(diary, her.alert_again_at)
        return
    her.alert_again_at = None
    for flag in diary.session.exec(select(Flag).where(Flag.participant == diary.code, *_UNMET)).all():
        _queue(diary, flag)
        wait = min((diary.now - flag.created_at) / 2, LONGEST_WAIT)
        _alert_again_by(diary, diary.now + max(wait, diary.protocol.alerts.repeat_every))


def has_urgent_flag(diary: Diary) -> bool:
    return (
        diary.session.exec(select(Flag.id).where(Flag.participant == diary.code, *_UNMET)).first() is not None
    )


def acknowledge_flag(session: Session, flag: Flag, actor: str, now: datetime) -> None:
    flag.acknowledged_at, flag.acknowledged_by = now, actor
    audit(session, now, actor, "acknowledge_flag", flag.participant, f"flag {flag.id}")


def notice_silence(diary: Diary) -> None:
    """Silence counts from the first survey that went unanswered: weeks with nothing due are normal."""
    days = diary.protocol.alerts.silence_days
    since = unanswered_since(diary) if silent_days(diary) >= days else None
    if since is not None and (diary.today - diary.day_of(since)).days >= days:
        raise_flag(diary, "silence", f"silence/{diary.participant.last_active_at}")


def _alert_again_by(diary: Diary, at: datetime) -> None:
    her = diary.participant
    her.alert_again_at, her.wake_at = min(her.alert_again_at or at, at), min(her.wake_at or at, at)


def _queue(diary: Diary, flag: Flag) -> bool:
    """False if the study has nowhere to send alerts."""
    chats: list[int | None] = [*diary.session.exec(select(Chat.id).where(col(Chat.is_staff)))]
    chats += [None] if diary.protocol.alerts.webhook else []
    # An urgent one does not wait behind an evening's prompts.
    priority = Priority.REPLY if flag.urgent else Priority.PROMPT
    diary.session.add_all(
        Outbox(chat_id=id, kind="alert", priority=priority, flag_id=flag.id) for id in chats
    )
    if by_mail := diary.protocol.alerts.email:
        diary.session.add(Outbox(kind="alert_mail", priority=priority, flag_id=flag.id))
    return bool(chats or by_mail)
