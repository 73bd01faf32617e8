"""/pause, /resume, /stop and /withdraw."""

import re
from datetime import date

from bot.conversation.cycle import pregnancy
from bot.conversation.enrolment.enrolling import decline
from bot.conversation.overview import standing_line
from bot.conversation.surveys.answering import show_open_surveys
from bot.conversation.turn import CANCEL, RESUME, Turn
from bot.screens import Button, Screen, button, paragraphs
from bot.typed.dates import read_date
from scheduler.cycle.history import A_YEAR, DAY, PREGNANCY
from scheduler.diary.diary import ENROLLED
from scheduler.payment.ledger import still_owed
from scheduler.people import participation
from storage.tables import WEB, Standing

PAUSE, LEAVE = "pause", "leave"
_PAUSE_DAYS = {"week": 7, "month": 30}


def pause(turn: Turn, length: str) -> None:
    """Takes effect at once; the reason and the length are optional."""
    _, diary = turn.words, turn.diary
    if diary.participant.status == Standing.ACTIVE:
        participation.pause(diary)
    if back := _first_day_back(turn, length):
        participation.pause(diary, diary.pauses[-1].reason, back)
        turn.say(standing_line(diary, _))
        return
    lengths = [button(_("For a week"), PAUSE, "week"), button(_("For a month"), PAUSE, "month")]
    text = paragraphs(standing_line(diary, _), _("If you like, tell me more:"))
    turn.say(Screen(text, [lengths, [button(_("I am pregnant"), PAUSE, PREGNANCY)]]))


def _first_day_back(turn: Turn, length: str) -> date | None:
    """From "2 weeks", "for ten days" or "until 3 March"."""
    span = re.sub(r"(?i)^(?:for|por|durante) ", "", length)
    days = [day for day in read_date(span, turn.today, turn.words.language, future=True) if day > turn.today]
    return days[0] if len(days) == 1 and days[0] <= turn.today + DAY * A_YEAR else None


def describe_pause(turn: Turn, choice: str) -> None:
    _, diary = turn.words, turn.diary
    if diary.participant.status != Standing.PAUSED or choice not in (PREGNANCY, *_PAUSE_DAYS):
        turn.stale()
        return
    if choice == PREGNANCY:
        pregnancy.begin(turn)
        return
    participation.pause(diary, diary.pauses[-1].reason, diary.today + DAY * _PAUSE_DAYS[choice])
    turn.show(paragraphs(_("Thank you for telling me."), standing_line(diary, _)))


def resume(turn: Turn, _argument: str) -> None:
    _, diary = turn.words, turn.diary
    if diary.participant.status == Standing.PAUSED:
        was_pregnant = diary.pauses[-1].reason == PREGNANCY and diary.history.pregnancy_on(diary.today)
        participation.resume(diary)
        missed = (
            _("If you had a period meanwhile, tell me with /period.")
            if diary.protocol.study.tracks_cycle and diary.pauses[-1].reason != PREGNANCY
            else None
        )
        turn.show(paragraphs(_("Welcome back.") + " " + standing_line(diary, _), missed))
        if was_pregnant:
            pregnancy.ask_on_return(turn)
    elif not show_open_surveys(turn):
        turn.say(_("You are not paused.") + " " + standing_line(diary, _))


def stop(turn: Turn, _argument: str) -> None:
    """Messages stop at once. Whether for good is a second question, which she need not answer."""
    _, diary = turn.words, turn.diary
    if diary.participant.status not in ENROLLED:
        withdraw(turn, "")
        return
    turn.close_question()
    was_paused = diary.participant.status == Standing.PAUSED
    participation.pause(diary, diary.pauses[-1].reason if was_paused else "break")
    text = _("I have stopped all check-ins and reminders. You need do nothing more, or you can choose below.")
    turn.say(Screen(text, [[button(_("Resume check-ins"), RESUME)], *_ways_to_leave(turn)]))


def withdraw(turn: Turn, _argument: str) -> None:
    _, her = turn.words, turn.diary.participant
    if her.status == Standing.ENROLLING and her.consent_digest is None:
        decline(turn)
        return
    if her.status in (*ENROLLED, Standing.ENROLLING):
        text = _(
            "You can leave at any time, and need give no reason. What should happen to your answers so far?"
        )
        rows = _ways_to_leave(turn)
    else:
        text, rows = standing_line(turn.diary, _), [[button(_("Erase everything"), LEAVE, "erase")]]
    turn.show(Screen(text, [*rows, [button(_("Cancel"), CANCEL)]]))


def _ways_to_leave(turn: Turn) -> list[list[Button]]:
    _ = turn.words
    return [
        [button(_("Stop, and keep my answers"), LEAVE, _stop_today(turn))],
        [button(_("Stop, and erase everything"), LEAVE, "erase")],
    ]


def leave(turn: Turn, data: str) -> None:
    _, diary = turn.words, turn.diary
    # The last button names her, so that it cannot erase a later diary in the same chat.
    if data == f"sure:{diary.code}":
        participation.erase(diary)
        turn.member = None
        rest = (
            None
            if turn.chat.channel == WEB
            else _("To remove these messages too, delete this chat in Telegram.")
        )
        turn.show(
            paragraphs(_("Everything the study held about you is erased. Thank you for your time."), rest)
        )
    elif data == "erase":
        sure = button(_("Yes, erase everything"), LEAVE, "sure", diary.code)
        text = _("This erases your answers and dates for good. For a copy, send /mydata first.")
        turn.show(Screen(paragraphs(text, _money_at_stake(turn)), [[button(_("Cancel"), CANCEL)], [sure]]))
    elif data.startswith("why:") and diary.participant.status == Standing.WITHDRAWN:
        _take_reason(turn, data.removeprefix("why:"))
    elif data == _stop_today(turn) and diary.participant.status in (*ENROLLED, Standing.ENROLLING):
        participation.withdraw(diary)
        turn.close_question()
        why = _("If you like, tell us why. You need not.")
        rows = [[button(label, LEAVE, "why", reason)] for reason, label in _reasons(turn).items()]
        turn.show(Screen(paragraphs(_farewell(turn), why), rows))
    elif data.startswith("stop:") and diary.participant.consent_digest:
        withdraw(turn, "")
    else:
        turn.stale()


def _farewell(turn: Turn) -> str:
    _ = turn.words
    owed = still_owed(turn.diary, _.locale)
    return paragraphs(
        _("Thank you for taking part. I won't write again."),
        standing_line(turn.diary, _),
        owed and _("You keep what you have earned: {amount} is still to be paid.", amount=owed),
    )


def _reasons(turn: Turn) -> dict[str, str]:
    _ = turn.words
    return {
        "burden": _("It takes too much time"),
        "health": _("My health, or side effects"),
        "pregnancy": _("I am pregnant"),
        "privacy": _("I worry about privacy"),
        "other": _("Another reason"),
    }


def _take_reason(turn: Turn, reason: str) -> None:
    _ = turn.words
    if reason not in _reasons(turn):
        turn.stale()
        return
    participation.give_reason(turn.diary, reason)
    turn.show(paragraphs(_("Thank you for telling me."), _farewell(turn)))


def _money_at_stake(turn: Turn) -> str:
    _ = turn.words
    owed = still_owed(turn.diary, _.locale)
    return owed and _(
        "You are still owed {amount}, and erasing removes the record of it."
        " To be paid first, contact {contact} before you erase.",
        amount=owed,
        contact=_.of(turn.study.protocol.study.contact),
    )


def _stop_today(turn: Turn) -> str:
    """Leaving cannot be undone, so a slip on an earlier day's button only asks again."""
    return f"stop:{turn.diary.today}"
