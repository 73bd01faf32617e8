"""The buttons that correct a period which is already noted."""

from functools import partial

from bot.conversation.cycle.confirmations import (
    FIX,
    NO_PERIOD,
    SPOTTING,
    STILL,
    done,
    if_prolonged,
    spotting_noted,
    still_bleeding_rows,
    thank,
    undo_button,
)
from bot.conversation.cycle.period_ends import take_end
from bot.conversation.cycle.period_reports import about_a_period, cycle_from, move_start, report_onset
from bot.conversation.dates import DateQuestion
from bot.conversation.enrolment.preferences import NOT_SURE, is_unsure
from bot.conversation.turn import CANCEL, Handler, Turn, reply
from bot.screens import Screen, button, paragraphs
from scheduler.cycle.history import Cycle, Reported
from scheduler.record import periods


def fix(turn: Turn, data: str) -> None:
    """A button about the period that began on a date."""
    _, (what, _colon, start) = turn.words, data.partition(":")
    cycle = cycle_from(turn, start)
    if cycle is None or (what == "whole" and cycle.missed_period is not None):
        turn.stale()
    elif what in ("start", "end", "missed"):
        {"start": _take_move, "end": take_end, "missed": _take_missed}[what](turn, "", cycle)
    elif what == "whole":
        thank(turn, periods.record(turn.diary, [(Reported.NO_PERIOD_MISSED, cycle.start)]))
    elif what == SPOTTING:
        action = periods.remove_period(turn.diary, cycle, it_was=Reported.SPOTTING)
        done(turn, spotting_noted(turn, cycle.start, action))
    elif what == NO_PERIOD:
        thank(turn, periods.remove_period(turn.diary, cycle, it_was=Reported.OTHER_BLEEDING))
    elif what == STILL:
        _go_on_bleeding(turn, cycle)
    elif what == "exact":
        report_onset(turn, cycle.start)
    elif what == "remove":
        text = _("Removed the period of {date}.", date=_.date(cycle.start, turn.diary.today))
        done(turn, Screen(text, [[undo_button(turn, periods.remove_period(turn.diary, cycle))]]))
    else:
        _offer_corrections(turn, cycle)


def _go_on_bleeding(turn: Turn, cycle: Cycle) -> None:
    _, diary = turn.words, turn.diary
    if cycle.next_start or not still_bleeding_rows(turn):
        turn.stale()
        return
    record = partial(periods.record_bleeding, is_back=True) if cycle.ended else periods.record_bleeding_until
    action, longer = record(diary, diary.today), diary.history.cycles[-1]
    text = paragraphs(_("Noted: your period goes on."), if_prolonged(turn, longer))
    done(turn, Screen(text, [[undo_button(turn, action)]]))


def _offer_corrections(turn: Turn, cycle: Cycle) -> None:
    _ = turn.words
    text = _("What should change about the period of {date}?", date=_.date(cycle.start, turn.diary.today))
    choices = {
        "start": _("Its first day"),
        "end": _("Its last day"),
        SPOTTING: _("It was only spotting"),
        NO_PERIOD: _("Bleeding that is not a period"),
        "remove": _("Remove it"),
    }
    rows = [[button(label, FIX, what, cycle.start)] for what, label in choices.items()]
    turn.say(Screen(text, [*rows, [button(_("Cancel"), CANCEL)]]))


def _take_move(turn: Turn, text: str, cycle: Cycle) -> None:
    _, diary = turn.words, turn.diary
    question = DateQuestion("move", _("Which day did it start?"), about=str(cycle.start))
    onset = question.read(turn, text, cycle.start)
    if onset and (other := periods.clashing_cycle(diary, onset, ignoring=cycle)):
        question.ask(
            turn, _("That is too close to your period of {date}.", date=_.date(other.start, diary.today))
        )
    elif onset:
        move_start(turn, cycle, onset)


def _take_missed(turn: Turn, text: str, cycle: Cycle) -> None:
    _ = turn.words
    unsure = [reply(_("Not sure"), "missed", NOT_SURE)]
    question = DateQuestion("missed", _("When did that one start?"), [unsure], str(cycle.start))
    if is_unsure(_, text):
        thank(turn, periods.record(turn.diary, [(Reported.PERIOD_MISSED, cycle.start)]))
    elif onset := question.read(
        turn, text, cycle.start + ((cycle.next_start or cycle.start) - cycle.start) // 2
    ):
        report_onset(turn, onset)


QUESTIONS: dict[str, Handler] = {"move": about_a_period(_take_move), "missed": about_a_period(_take_missed)}
