"""/ended, and the questions that settle a period's last day."""

from datetime import date

from bot.conversation.cycle.confirmations import (
    done,
    end_noted,
    still_bleeding_rows,
    undo_button,
)
from bot.conversation.cycle.period_reports import (
    BLEEDING_AFTER_PREGNANCY,
    about_a_period,
    drop_answered_gate,
    report_bleed,
)
from bot.conversation.dates import DateQuestion
from bot.conversation.enrolment.preferences import NOT_SURE, is_unsure
from bot.conversation.turn import Handler, Turn, reply, yes_or_no
from bot.screens import Screen
from bot.typed.dates import read_date
from scheduler.cycle.history import DAY, Cycle
from scheduler.record import periods
from scheduler.schedule.occasions import Gate

# An end this long after the last known bleeding more likely belongs to a period she has not reported.
DOUBTFUL_GAP = 10


def ask_last_day(turn: Turn, cycle: Cycle) -> None:
    """She has said that it is over, after days on which she said nothing."""
    _end_question(turn, cycle).ask(turn, anew=True)


def ended(turn: Turn, text: str) -> None:
    """/ended, for her latest period unless the date belongs to an earlier one."""
    _, history = turn.words, turn.diary.history
    cycles, other = history.cycles, max(history.other_bleeding, default=date.min)
    is_recent = (turn.today - other).days <= BLEEDING_AFTER_PREGNANCY
    if is_recent and not text and (not cycles or (cycles[-1].interrupted and cycles[-1].start < other)):
        done(turn, Screen(_("Thank you for telling me. That bleeding was no period, so I need no last day.")))
    elif cycles:
        named = read_date(text, turn.today, _.language)
        earlier = history.cycle_on(named[0]) if len(named) == 1 else None
        take_end(turn, text, earlier or cycles[-1])
    else:
        turn.say(_("I have no period noted yet. First tell me when it started, with /period."))


def take_end(turn: Turn, text: str, cycle: Cycle) -> None:
    _, diary = turn.words, turn.diary
    question = _end_question(turn, cycle)
    if is_unsure(_, text):
        _end_on_some_day(turn, cycle)
        return
    last = question.read(turn, text, cycle.start if cycle.next_start else None)
    if last and not periods.can_end_on(cycle, last):
        began = _.date(cycle.start, diary.today)
        question.ask(
            turn,
            _("That does not fit a period that started on {date}. For a new one, send /period.", date=began),
        )
    elif last and (last - cycle.last_bleeding).days >= DOUBTFUL_GAP:
        text = _.ngettext(
            "The period I know of started on {date}. Did you bleed for {days} day?",
            "The period I know of started on {date}. Did you bleed for all {days} days?",
            cycle.day(last),
            date=_.date(cycle.start, diary.today),
            days=cycle.day(last),
        )
        answers = [[reply(_("Yes"), "long", "yes")], [reply(_("No, this was a new period"), "long", "no")]]
        turn.ask("long", Screen(text, answers), str(cycle.start), last=str(last))
    elif last:
        _end_on(turn, cycle, last)


def _end_question(turn: Turn, cycle: Cycle) -> DateQuestion:
    _ = turn.words
    unsure = [[reply(_("Not sure"), "end", NOT_SURE)]]
    rows = [*unsure, *(() if cycle.next_start else still_bleeding_rows(turn))]
    return DateQuestion("end", _("What was the last day of bleeding?"), rows, str(cycle.start))


def _end_on_some_day(turn: Turn, cycle: Cycle) -> None:
    _, diary = turn.words, turn.diary
    if cycle.ended or cycle.next_start or turn.today <= cycle.last_bleeding:
        done(turn, Screen(_("That's fine.")))
    else:
        action = periods.record_not_bleeding(diary, turn.today)
        done(turn, Screen(_("Noted: your period is over."), [[undo_button(turn, action)]]))


def _take_long(turn: Turn, text: str, cycle: Cycle) -> None:
    last, is_one_period = date.fromisoformat(turn.chat.dialog["last"]), yes_or_no(turn.words, text)
    if is_one_period and periods.can_end_on(cycle, last):
        _end_on(turn, cycle, last)
    elif is_one_period is False:
        _start_question(turn, last).ask(turn)
    else:
        take_end(turn, str(last), cycle)


def _start_question(turn: Turn, last: date) -> DateQuestion:
    _ = turn.words
    text = _("When did your period start? Tap the first day of real flow.")
    return DateQuestion("start_of_ended", text, about=str(last))


def _take_start(turn: Turn, text: str) -> None:
    """She has given its last day already, and need not give it again."""
    last = date.fromisoformat(turn.about)
    if (onset := _start_question(turn, last).read(turn, text)) is None:
        return
    report_bleed(turn, onset)
    cycle = turn.diary.history.cycle_on(last)
    if cycle and cycle.start == onset and not turn.open_question and (last - onset).days < DOUBTFUL_GAP:
        action = periods.record_end(turn.diary, cycle, last)
        turn.say(end_noted(turn, turn.diary.history.cycle_on(last) or cycle, action))
        turn.replan()


def _end_on(turn: Turn, cycle: Cycle, last: date) -> None:
    action = periods.record_end(turn.diary, cycle, last)
    if cycle.next_start is None:
        drop_answered_gate(turn, Gate.STILL_BLEEDING, last + DAY, date.max)
    done(turn, end_noted(turn, turn.diary.history.cycle_on(last) or cycle, action))


QUESTIONS: dict[str, Handler] = {
    "end": about_a_period(take_end),
    "long": about_a_period(_take_long),
    "start_of_ended": _take_start,
}
