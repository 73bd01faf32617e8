"""What she is shown when a fact about bleeding is noted: what was stored, and how to take it back."""

from dataclasses import replace
from datetime import date

from bot.conversation.turn import Turn, help_button
from bot.messages.help_message import bleeding_advice
from bot.screens import Button, Screen, button, paragraphs
from scheduler.cycle.history import LONGEST_GAP_IN_A_PERIOD, Cycle
from scheduler.record import periods
from scheduler.record.safety import bleeding_concern
from storage.tables import Standing

UNDO, FIX = "undo", "fix"
SPOTTING, NO_PERIOD, STILL = "spotting", "no_period", "still"
# FIGO calls a period prolonged beyond this many days.
LONGEST_USUAL_PERIOD = 8
# Later than this in a cycle, news of bleeding is far more likely to be of a new period.
LAST_DAY_TO_GO_ON = 21


def onset_noted(turn: Turn, cycle: Cycle, action: str) -> Screen:
    _, day = turn.words, turn.words.date(cycle.start, turn.diary.today)
    text = _("Noted: your period started on {date}.", date=day)
    if turn.diary.participant.status == Standing.PAUSED:
        text += " " + _("Your check-ins stay paused.")
    changes = [button(_("Change the date"), FIX, "start", cycle.start), undo_button(turn, action)]
    rows = [changes, [button(_("It was only spotting"), FIX, SPOTTING, cycle.start)]]
    if not cycle.start_is_exact:
        text = paragraphs(
            text, _("Was that its very first day? Until you say, I count the date as approximate.")
        )
        rows.insert(0, [button(_("Yes, {date} was the first day", date=day), FIX, "exact", cycle.start)])
    return with_advice(turn, Screen(text, rows), cycle.start)


def end_noted(turn: Turn, cycle: Cycle, action: str) -> Screen:
    _ = turn.words
    if not cycle.end_is_exact:
        return Screen(_("Noted: your period is over."), [[undo_button(turn, action)]])
    text = _("Noted: your period's last day was {date}.", date=_.date(cycle.last_bleeding, turn.diary.today))
    rows = [[button(_("Change the date"), FIX, "end", cycle.start), undo_button(turn, action)]]
    return Screen(paragraphs(text, if_prolonged(turn, cycle)), rows)


def if_prolonged(turn: Turn, cycle: Cycle) -> str | None:
    _ = turn.words
    if cycle.day(cycle.last_bleeding) <= LONGEST_USUAL_PERIOD:
        return None
    return _("Bleeding for more than eight days is worth telling a doctor or nurse about.")


def still_bleeding_rows(turn: Turn) -> list[list[Button]]:
    """A button for saying that her latest period goes on, if it may."""
    _, today, cycle = turn.words, turn.diary.today, turn.diary.history.cycle_on(turn.diary.today)
    if cycle is None or cycle.interrupted or today <= cycle.last_bleeding:
        return []
    is_long_over = cycle.dry_from and (today - cycle.dry_from).days > LONGEST_GAP_IN_A_PERIOD
    if is_long_over or cycle.day(today) > LAST_DAY_TO_GO_ON:
        return []
    since = _("I have been bleeding since {date}", date=_.date(cycle.start, today))
    return [[button(_("It is back today") if cycle.ended else since, FIX, STILL, cycle.start)]]


def spotting_noted(turn: Turn, day: date, action: str) -> Screen:
    _ = turn.words
    when = _("Spotting on {date}", date=_.date(day, turn.diary.today))
    noted = _("Noted as spotting, which does not start a period. Send /period when real flow begins.")
    text = f"{when}. {noted}"
    if turn.diary.history.pregnancy_on(day):
        text = _("Thank you, that's saved.")
    return with_advice(turn, Screen(text, [[undo_button(turn, action)]]), day)


def with_advice(turn: Turn, screen: Screen, day: date) -> Screen:
    """Advice comes first, if bleeding on that day needs care."""
    concern = bleeding_concern(turn.diary, day)
    if concern is None:
        return screen
    advised = screen.after(bleeding_advice(concern, turn.words))
    return replace(advised, rows=[*screen.rows, [help_button(turn.words)]])


def undo_button(turn: Turn, action: str) -> Button:
    _ = turn.words
    return button(_("Undo"), UNDO, action)


def undo(turn: Turn, action: str) -> None:
    _ = turn.words
    if periods.undo(turn.diary, action):
        done(turn, Screen(_("Undone. /history shows what I have now.")))
    else:
        turn.stale()


def thank(turn: Turn, action: str) -> None:
    _ = turn.words
    done(turn, Screen(_("Thank you, that's saved."), [[undo_button(turn, action)]]))


def done(turn: Turn, screen: Screen) -> None:
    turn.close_question()
    turn.show(screen)
    turn.replan()
