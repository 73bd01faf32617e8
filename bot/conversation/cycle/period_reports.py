"""/period, and the questions that settle when one started."""

from collections.abc import Callable
from datetime import date

from bot.conversation.cycle import pregnancy
from bot.conversation.cycle.confirmations import (
    FIX,
    SPOTTING,
    done,
    onset_noted,
    thank,
)
from bot.conversation.cycle.other_bleeding import note_other_bleeding, note_spotting
from bot.conversation.dates import DateQuestion, iso_date
from bot.conversation.enrolment.preferences import NOT_SURE, is_unsure
from bot.conversation.turn import Handler, Turn, reply, yes_or_no
from bot.messages.help_message import bleeding_advice
from bot.screens import Screen, button, paragraphs
from scheduler.cycle.history import DAY, SHORTEST_CYCLE, Cycle, Reported
from scheduler.prompts.prompts import cancel
from scheduler.record import periods
from scheduler.record.safety import IN_PREGNANCY
from scheduler.schedule.occasions import Gate
from storage.tables import PromptStatus

# For six weeks after a pregnancy, bleeding is more often part of its end than a period.
BLEEDING_AFTER_PREGNANCY = 42


def ask_about_missed_period(turn: Turn) -> None:
    _, history, today = turn.words, turn.diary.history, turn.diary.today
    recent = [cycle for cycle in history.possibly_missed() if cycle.number >= len(history.cycles) - 2]
    if not (recent and recent[-1].next_start and turn.study.protocol.study.tracks_cycle):
        return
    start, end = recent[-1].start, recent[-1].next_start
    text = _.ngettext(
        "There is {days} day between {start} and {end}. Did you have a period in between that I missed?",
        "There are {days} days between {start} and {end}. Did you have a period in between that I missed?",
        (end - start).days,
        days=(end - start).days,
        start=_.date(start, today),
        end=_.date(end, today),
    )
    turn.say(Screen(text, [[button(_("Yes"), FIX, "missed", start), button(_("No"), FIX, "whole", start)]]))


def period(turn: Turn, text: str) -> None:
    """/period, with or without a date, and the answer to its question."""
    _ = turn.words
    rows = [[reply(_("Only spotting today"), "onset", SPOTTING)]]
    question = DateQuestion("onset", _("When did your period start? Tap the first day of real flow."), rows)
    if turn.diary.history.pregnancy_on(turn.diary.today):
        advised = paragraphs(bleeding_advice(IN_PREGNANCY, _), _("On which day did you bleed?"))
        question = DateQuestion("onset", advised, [[pregnancy.ended_button(turn)]])
    if text.lower() == SPOTTING:
        note_spotting(turn, turn.today)
    elif onset := question.read(turn, text):
        report_bleed(turn, onset)


def earlier_onset(turn: Turn, text: str) -> None:
    """She has said that it started before today."""
    _ = turn.words
    unsure = [[reply(_("Not sure"), "earlier", NOT_SURE)]]
    question = DateQuestion(
        "earlier", _("When did your period start? Tap the first day of real flow."), unsure
    )
    latest = turn.today - DAY
    if is_unsure(_, text) and not periods.clashing_cycle(turn.diary, latest):
        onset_done(turn, latest, periods.record_onset(turn.diary, latest, exact=False))
    elif onset := question.read(turn, text):
        report_bleed(turn, onset)


def undated_period(turn: Turn, text: str) -> None:
    """She has mentioned a period in a questionnaire."""
    _ = turn.words
    unsure = [[reply(_("Not sure"), "undated", NOT_SURE)]]
    question = DateQuestion("undated", _("You mentioned a period. On which day did it start?"), unsure)
    if not text:
        question.ask(turn, anew=True)
    elif is_unsure(_, text):
        done(turn, Screen(_("That's fine.")))
    elif onset := question.read(turn, text):
        report_bleed(turn, onset)


def report_bleed(turn: Turn, day: date) -> None:
    _, history = turn.words, turn.diary.history
    since = history.days_since_pregnancy(day)
    if history.pregnancy_on(day):
        note_other_bleeding(turn, day)
    elif since is not None and since <= BLEEDING_AFTER_PREGNANCY:
        text = _("Bleeding in the weeks after a pregnancy is often not a period. Is this one a period?")
        answers = [reply(_("Yes"), "after", "yes"), reply(_("No"), "after", "no")]
        turn.ask("after", Screen(text, [answers, [reply(_("Not sure"), "after", NOT_SURE)]]), str(day))
    else:
        report_onset(turn, day)


def _take_after_pregnancy(turn: Turn, text: str) -> None:
    day, is_period = date.fromisoformat(turn.about), yes_or_no(turn.words, text)
    if is_period:
        report_onset(turn, day)
    elif is_period is False or is_unsure(turn.words, text):
        note_other_bleeding(turn, day)
    else:
        report_bleed(turn, day)


def report_onset(turn: Turn, onset: date) -> None:
    _, diary = turn.words, turn.diary
    known = periods.clashing_cycle(diary, onset)
    if known is None:
        onset_done(turn, onset, periods.record_onset(diary, onset))
        return
    if not known.start_is_exact and onset <= known.start and not periods.can_be_separate(known, onset):
        onset_done(turn, onset, periods.move_onset(diary, known, onset))
        return
    had, given = _.date(known.start, diary.today), _.date(onset, diary.today)
    if known.start == onset:
        text = _("I already have {date} as the first day of your period.", date=had)
        done(turn, Screen(text, [[button(_("Change the date"), FIX, "start", onset)]]))
        return
    choices = {"keep": _("It started on {date}", date=had), "move": _("It started on {date}", date=given)}
    if periods.days_lost_by_moving(diary, known, onset) == [known.start]:
        choices[SPOTTING] = _("{date} was only spotting", date=had)
    if onset > known.last_bleeding:
        choices["same"] = _("Same period, still bleeding")
    if periods.can_be_separate(known, onset):
        choices["both"] = _("They are two periods")
    text = _("I already have a period starting on {date}. Which is right?", date=had)
    turn.ask(
        "clash", Screen(text, [[reply(label, "clash", key)] for key, label in choices.items()]), str(onset)
    )


def _take_clash(turn: Turn, choice: str) -> None:
    _, diary, onset = turn.words, turn.diary, date.fromisoformat(turn.about)
    known = periods.clashing_cycle(diary, onset)
    if known and choice == "keep":
        done(turn, Screen(_("All right, it stays {date}.", date=_.date(known.start, diary.today))))
    elif known and choice == "move":
        move_start(turn, known, onset)
    elif known and choice == SPOTTING:
        onset_done(turn, onset, periods.move_onset(diary, known, onset, lost_were=Reported.SPOTTING))
    elif known and choice == "same" and onset > known.start:
        thank(turn, periods.record_bleeding(diary, onset))
    elif known and choice == "both" and periods.can_be_separate(known, onset):
        onset_done(turn, onset, periods.record_onset(diary, onset))
    else:
        report_onset(turn, onset)


def move_start(turn: Turn, cycle: Cycle, onset: date) -> None:
    """One day may be a slip. Several are what she told of, so they go only on her word."""
    _, diary = turn.words, turn.diary
    lost = periods.days_lost_by_moving(diary, cycle, onset)
    if len(lost) < 2:
        onset_done(turn, onset, periods.move_onset(diary, cycle, onset))
        return
    first, last = (_.date(day, diary.today) for day in (lost[0], lost[-1]))
    choices = {
        **({"both": _("A period of its own")} if periods.can_be_separate(cycle, onset) else {}),
        SPOTTING: _("It was only spotting"),
        "other": _("Bleeding that is not a period"),
        "none": _("No bleeding: those dates are wrong"),
    }
    text = _("I also have {first} to {last} as days of a period. What was that?", first=first, last=last)
    rows = [[reply(label, "lost", key)] for key, label in choices.items()]
    turn.ask("lost", Screen(text, rows), str(cycle.start), onset=str(onset))


def _take_lost_days(turn: Turn, choice: str, cycle: Cycle) -> None:
    diary, onset = turn.diary, date.fromisoformat(turn.chat.dialog["onset"])
    instead = {SPOTTING: Reported.SPOTTING, "other": Reported.OTHER_BLEEDING, "none": None}
    if choice == "both" and periods.can_be_separate(cycle, onset):
        onset_done(turn, onset, periods.record_onset(diary, onset))
    elif choice in instead:
        onset_done(turn, onset, periods.move_onset(diary, cycle, onset, lost_were=instead[choice]))
    else:
        move_start(turn, cycle, onset)


def cycle_from(turn: Turn, start: str) -> Cycle | None:
    return next((cycle for cycle in turn.diary.history.cycles if cycle.start == iso_date(start)), None)


def onset_done(turn: Turn, onset: date, action: str) -> None:
    cycle = turn.diary.history.cycle_on(onset)
    assert cycle is not None
    drop_answered_gate(turn, Gate.PERIOD_STARTED, date.min, onset + DAY * SHORTEST_CYCLE)
    done(turn, onset_noted(turn, cycle, action))
    ask_about_missed_period(turn)


def drop_answered_gate(turn: Turn, gate: Gate, first: date, last: date) -> None:
    """A survey of these days that stands at the question she has just answered need not be finished."""
    for prompt in turn.diary.prompts:
        is_at_gate = (prompt.status, prompt.gate, prompt.position) == (PromptStatus.STARTED, gate, 0)
        if is_at_gate and first <= prompt.date <= last:
            cancel(turn.diary, prompt, "no_longer_due")


def about_a_period(take: Callable[[Turn, str, Cycle], None]) -> Handler:
    def handle(turn: Turn, text: str) -> None:
        if cycle := cycle_from(turn, turn.about):
            take(turn, text, cycle)
        else:
            turn.close_question()
            turn.stale()

    return handle


QUESTIONS: dict[str, Handler] = {
    "onset": period,
    "earlier": earlier_onset,
    "undated": undated_period,
    "after": _take_after_pregnancy,
    "clash": _take_clash,
    "lost": about_a_period(_take_lost_days),
}
