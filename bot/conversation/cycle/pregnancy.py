"""Telling of a pregnancy, and of its end. She is never asked how or why it ended."""

from datetime import date

from bot.conversation.cycle.confirmations import FIX, NO_PERIOD, done, undo_button
from bot.conversation.cycle.other_bleeding import other_bleeding
from bot.conversation.turn import CANCEL, Turn, help_button, mentions
from bot.messages.help_message import bleeding_advice
from bot.screens import Button, Screen, button, paragraphs
from scheduler.cycle.history import DAY, PREGNANCY, Reported
from scheduler.people import participation
from scheduler.record import periods
from scheduler.record.safety import IN_PREGNANCY, withdraw_pregnancy_concerns
from storage.tables import Standing

VERB = "pregnancy"
# A period noted this recently may really have been the pregnancy's end.
RECENT_BLEED = 28 * DAY


def is_mentioned(turn: Turn, text: str) -> bool:
    _ = turn.words
    # Translators: words that may mean she is pregnant, separated by commas.
    return mentions(text, _("pregnant, pregnancy")) or _tells_of_loss(turn, text)


def offer(turn: Turn, text: str) -> None:
    """She wrote something about a pregnancy, or wrote during one."""
    _, is_pregnant = turn.words, turn.diary.history.pregnancy_on(turn.diary.today)
    advice = bleeding_advice(IN_PREGNANCY, _)
    # A loss is spoken of only if she speaks of one.
    if _tells_of_loss(turn, text):
        ending = _("If a pregnancy has ended, you can tell me below. You need not say how or why.")
        lines = [_("I am so sorry. Please be gentle with yourself."), ending, advice]
    elif is_pregnant:
        lines = [
            _("I am a bot and cannot follow sentences, so I have noted nothing. /help shows what I can do."),
            _("If anything about your pregnancy worries you, please contact a midwife or doctor."),
            advice,
        ]
    else:
        lines = [_("If you are pregnant, I can pause your check-ins for as long as you like."), advice]
    first = button(_("Note bleeding"), VERB, "bleeding") if is_pregnant else is_button(turn)
    rows = [[first], [ended_button(turn)], [button(_("Cancel"), CANCEL)]]
    pauses = turn.diary.pauses
    if is_pregnant and pauses and pauses[-1].reason == PREGNANCY and not _tells_of_loss(turn, text):
        rows.insert(2, [mistake_button(turn)])
    turn.close_question()
    turn.did_not_understand()
    turn.say(Screen(paragraphs(*lines), rows))


def is_button(turn: Turn) -> Button:
    _ = turn.words
    return button(_("I am pregnant"), VERB, "is")


def ended_button(turn: Turn) -> Button:
    _ = turn.words
    return button(_("I am no longer pregnant"), VERB, "ended")


def mistake_button(turn: Turn) -> Button:
    _ = turn.words
    return button(_("I tapped that by mistake"), VERB, "mistake")


def ask_on_return(turn: Turn) -> None:
    """After a pause for pregnancy, what bleeding means depends on her answer."""
    _ = turn.words
    rows = [[button(_("I am still pregnant"), VERB, "still")], [ended_button(turn)], [mistake_button(turn)]]
    turn.say(Screen(_("You had paused for a pregnancy. If you like, tell me how things stand."), rows))


def take(turn: Turn, choice: str) -> None:
    if choice == "bleeding":
        other_bleeding(turn, "")
    elif act := {"is": begin, "still": _still, "ended": _end, "mistake": _take_back}.get(choice):
        act(turn)
    else:
        turn.stale()


def begin(turn: Turn) -> None:
    _ = turn.words
    participation.pause(turn.diary, PREGNANCY)
    lines = _("Thank you for telling me."), _("Check-ins are paused until you send /resume.")
    done(turn, Screen(paragraphs(*lines), [[mistake_button(turn)]]))


def _still(turn: Turn) -> None:
    _ = turn.words
    action = periods.record(turn.diary, [(Reported.PREGNANT, _last_pause_ended(turn))])
    text = _("Thank you. I won't ask about periods while you are pregnant.")
    done(turn, Screen(text, [[undo_button(turn, action)]]))


def _end(turn: Turn) -> None:
    _, diary = turn.words, turn.diary
    action = periods.record(diary, [(Reported.PREGNANCY_ENDED, diary.today)])
    text = _(
        "Thank you for telling me. If this is a hard time, I am very sorry, and a doctor or midwife can help."
        " Bleeding in the next weeks is usually not a period, so I won't ask about it."
    )
    rows = [[undo_button(turn, action), help_button(_)]]
    if diary.participant.status == Standing.PAUSED:
        text = paragraphs(text, _("Check-ins are paused until you send /resume."))
    else:
        text = paragraphs(text, _("If you would like a break, send /pause."))
    done(turn, Screen(text, rows))
    latest = diary.history.cycle_on(diary.today)
    if latest and diary.today - latest.start <= RECENT_BLEED:
        text = _(
            "I have a period noted from {date}. Was that a period?", date=_.date(latest.start, diary.today)
        )
        answers = [button(_("Yes"), CANCEL), button(_("No"), FIX, NO_PERIOD, latest.start)]
        turn.say(Screen(text, [answers]))


def _take_back(turn: Turn) -> None:
    _, diary = turn.words, turn.diary
    if not diary.pauses or diary.pauses[-1].reason != PREGNANCY:
        turn.stale()
        return
    diary.pauses[-1].reason = "break"
    diary.relabel()
    participation.resume(diary)
    withdraw_pregnancy_concerns(diary)
    text = _("All right, I have no pregnancy noted, and your check-ins go on.")
    bled = any(day >= diary.pauses[-1].start for day in diary.history.other_bleeding)
    done(
        turn,
        Screen(paragraphs(text, _("If you had a period meanwhile, tell me with /period.") if bled else None)),
    )


def _last_pause_ended(turn: Turn) -> date:
    pauses = turn.diary.pauses
    return min(pauses[-1].resumes_on or date.max, turn.diary.today) if pauses else turn.diary.today


def _tells_of_loss(turn: Turn, text: str) -> bool:
    _ = turn.words
    # Translators: words that may mean she has lost a pregnancy, separated by commas.
    return mentions(
        text, _("miscarriage, miscarried, stillbirth, lost the pregnancy, lost the baby, lost my baby")
    )
