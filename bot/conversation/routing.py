"""Sends each update to the part of the conversation that it belongs to. Nothing is met with silence."""

import re
from difflib import get_close_matches

from bot.conversation import getting_help, leaving, overview, plain_words, settings, staff, writing
from bot.conversation.cycle import (
    app_exports,
    confirmations,
    other_bleeding,
    ovulation,
    period_corrections,
    period_ends,
    period_reports,
    pregnancy,
    proposals,
)
from bot.conversation.dates import NOTHING
from bot.conversation.enrolment import consent, enrolling, joining
from bot.conversation.surveys import answering, questions, typed_answers
from bot.conversation.turn import CANCEL, REPLY, RESUME, STOP, Handler, Turn
from bot.incoming import LONGEST_TYPED
from scheduler.campaigns.sends import note_response
from scheduler.catch_up import catch_up, is_behind
from scheduler.diary.diary import ENROLLED
from scoring.answers import folded
from storage.tables import Standing

_COMMAND = re.compile(r"/(\w+)(?:@\w+)?(?:\s+(.*))?", re.DOTALL)


def handle(turn: Turn) -> None:
    if turn.member:
        _note_contact(turn)
    incoming = turn.incoming
    command = _COMMAND.fullmatch(incoming.text) if incoming.kind == "text" else None
    if incoming.kind in ("blocked", "unblocked"):
        return
    if turn.member is None and joining.has_heard_enough(turn):
        return
    is_private = not (incoming.in_group or turn.chat.is_staff)
    if is_private and getting_help.asks_for_help(turn):
        getting_help.send_help(turn)
    elif is_private and getting_help.may_be_in_danger(turn):
        _words_of_danger(turn, may_answer=bool(turn.member) and incoming.kind == "text" and not command)
    elif incoming.kind == "flood":
        _ = turn.words
        turn.did_not_understand()
        turn.say(_("That was more than I can take in at once, so I missed some. Please wait a minute."))
    elif turn.member is None:
        _from_stranger(turn, command)
    elif command:
        _command(turn, command[1].lower(), (command[2] or "").strip())
    elif incoming.kind == "tap":
        _tap(turn)
    elif writing.message_meant(turn) and not plain_words.means_stop(turn, incoming.text):
        writing.take(turn, incoming.text)
    elif incoming.kind == "text":
        _text(turn, incoming.text)
    else:
        _not_text(turn)


def _words_of_danger(turn: Turn, *, may_answer: bool) -> None:
    # "I fainted" may also be her answer to a question about side effects.
    text, is_free_text = turn.incoming.text, False
    if may_answer and typed_answers.fits(turn, text):
        is_free_text = not typed_answers.is_an_option(turn, text)
        typed_answers.take(turn, text)
    elif may_answer and _also_says_stop(turn, text):
        # First, so that the help message is the one that stays in view.
        leaving.stop(turn, "")
    getting_help.send_help(turn, is_in_her_answer=is_free_text)


def _also_says_stop(turn: Turn, text: str) -> bool:
    if turn.diary.participant.status not in ENROLLED or writing.message_meant(turn):
        return False
    return any(plain_words.means_stop(turn, clause) for clause in re.split(r"[,.;!\n]", text))


def _note_contact(turn: Turn) -> None:
    diary, kind = turn.diary, turn.incoming.kind
    her, was_unreachable = diary.participant, diary.participant.unreachable_since is not None
    if is_behind(diary):
        catch_up(diary)
    if kind == "blocked":
        her.unreachable_since, her.updated_at = her.unreachable_since or turn.now, turn.now
        return
    if kind != "unblocked":
        turn.last_heard, her.last_active_at = her.last_active_at, turn.now
        note_response(diary)
    if was_unreachable:
        her.unreachable_since, her.updated_at = None, turn.now
        turn.replan()


def _from_stranger(turn: Turn, command: re.Match[str] | None) -> None:
    name, text = command[1].lower() if command else "", turn.incoming.text
    verb, _colon, data = text.partition(":")
    if turn.chat.is_staff and turn.incoming.kind == "tap" and verb == staff.ACKNOWLEDGE:
        staff.acknowledge(turn, data)
    elif command and name == "start":
        joining.start(turn, (command[2] or "").strip())
    elif name == "stop" and turn.chat.is_staff:
        joining.stop_alerts(turn)
    elif turn.incoming.kind == "text" and (code := joining.typed_code(text)):
        joining.redeem(turn, code)
    else:
        joining.greet(turn)


def _command(turn: Turn, name: str, argument: str) -> None:
    _, status = turn.words, turn.diary.participant.status
    if status != Standing.ENROLLING:
        turn.close_question()
    if name in _COMMANDS_FOR_ALL and not (status == Standing.ENROLLING and name in ("status", "history")):
        _COMMANDS_FOR_ALL[name](turn, argument)
    elif status == Standing.ENROLLING and name == "start" and joining.is_for_a_parent(turn, argument):
        joining.redeem(turn, argument)
    elif status == Standing.ENROLLING:
        enrolling.ask_again(turn, "" if name == "start" else _("Let's finish setting up first."))
    elif status not in ENROLLED and name == "start" and argument:
        joining.redeem(turn, argument)
    elif status not in ENROLLED:
        _after_the_study(turn)
    elif name in _COMMANDS:
        _COMMANDS[name](turn, argument)
    else:
        turn.did_not_understand()
        turn.say(_unknown_command(turn, name))


def _after_the_study(turn: Turn) -> None:
    turn.did_not_understand()
    turn.say(overview.standing_line(turn.diary, turn.words))


def _unknown_command(turn: Turn, name: str) -> str:
    _ = turn.words
    if near := get_close_matches(name, overview.command_menu(turn.study.protocol, _), n=1):
        return _("I don't know that command. Did you mean /{command}?", command=near[0])
    return _("I don't know that command. /help shows what I can do.")


def _tap(turn: Turn) -> None:
    _, status = turn.words, turn.diary.participant.status
    verb, _colon, data = turn.incoming.text.partition(":")
    question, _colon, value = data.partition(":")
    if verb == NOTHING:
        return
    if verb in _TAPS_FOR_ALL:
        _TAPS_FOR_ALL[verb](turn, data)
    elif status not in (*ENROLLED, Standing.ENROLLING):
        turn.tell(overview.standing_line(turn.diary, _))
    elif verb == REPLY and question and question == turn.open_question:
        _reply(turn, value)
    elif verb in (consent.AGREE, consent.DECLINE):
        _consent(turn, verb == consent.AGREE, data)
    elif verb in enrolling.SURVEY_TAPS and status == Standing.ENROLLING:
        enrolling.tap_in_survey(turn, _TAPS[verb], data)
    elif verb in _TAPS and status in ENROLLED:
        _TAPS[verb](turn, data)
    elif verb == REPLY and status in ENROLLED:
        again = _("If I did not confirm your answer, nothing is noted: please tell me again.")
        turn.tell(_("That button is from an earlier question.") + " " + again)
    else:
        turn.stale()


def _text(turn: Turn, text: str) -> None:
    if turn.diary.participant.status in ENROLLED:
        turn.drop_forgotten_question()
        typed_answers.recover_survey(turn)
    _, diary, dialog = turn.words, turn.diary, turn.chat.dialog
    status, label = diary.participant.status, dialog.get("labels", {}).get(folded(text))
    fits = bool(label) or typed_answers.fits(turn, text)
    meant = None if fits else plain_words.command_meant(turn, text)
    if plain_words.means_stop(turn, text) and not typed_answers.is_an_option(turn, text):
        _command(turn, "stop", "")
    elif meant and (status in ENROLLED or meant in _COMMANDS_FOR_ALL.keys() - {"status"}):
        _command(turn, meant, "")
    elif status == Standing.ENROLLING:
        enrolling.take(turn, label or text)
    elif status not in ENROLLED and (code := joining.typed_code(text)):
        joining.redeem(turn, code)
    elif status not in ENROLLED:
        _after_the_study(turn)
    elif label == CANCEL or ("question" in dialog and folded(text) == folded(_("Cancel"))):
        _cancel(turn, "")
    elif not label and typed_answers.take_start(turn, text):
        return
    elif "question" in dialog and (label or not pregnancy.is_mentioned(turn, text)):
        _reply(turn, label or text)
    elif diary.needs_consent and not fits:
        _typed_consent(turn, text)
    elif (not fits and plain_words.is_about_her_cycle(turn, text)) or not typed_answers.take(turn, text):
        plain_words.answer_chatter(turn, text)


def _typed_consent(turn: Turn, text: str) -> None:
    agrees = consent.typed_consent(turn, text)
    if agrees is None:
        turn.did_not_understand()
        consent.show_consent(turn, "")
    else:
        _consent(turn, agrees, None)


def _not_text(turn: Turn) -> None:
    _, kind, status = turn.words, turn.incoming.kind, turn.diary.participant.status
    if kind not in ("location", "app") and (kind != "file" or status not in ENROLLED or turn.incoming.aside):
        turn.did_not_understand()
    if kind == "location" and turn.chat.dialog.get("question") == "zone":
        _reply(turn, turn.incoming.text)
    elif kind == "location" and status in ENROLLED and turn.incoming.text:
        settings.offer_zone(turn, turn.incoming.text)
    elif kind in ("location", "file") and status == Standing.ENROLLING:
        enrolling.ask_again(turn, _("Let's finish setting up first."))
    elif kind == "location":
        turn.say(_("I have not kept that location."))
    elif kind == "file" and status in ENROLLED:
        app_exports.receive_file(turn)
    elif kind == "app" and status in ENROLLED:
        app_exports.preview(turn)
    elif kind == "edit":
        turn.say(
            _("Editing a message does not change what I saved. Tap Back in a check-in, or send it again.")
        )
    elif kind == "too_long":
        turn.say(_("That is too long for me. Please keep it under {limit} characters.", limit=LONGEST_TYPED))
    else:
        turn.say(
            _("I can only read taps and typed text, so I have not kept that. /help shows what I can do.")
        )


def _reply(turn: Turn, text: str) -> None:
    if turn.diary.participant.status == Standing.ENROLLING:
        enrolling.take(turn, text)
    elif take := _QUESTIONS.get(turn.chat.dialog["question"]):
        take(turn, text)
    else:
        turn.close_question()
        turn.stale()


def _consent(turn: Turn, agrees: bool, digest: str | None) -> None:
    _, her = turn.words, turn.diary.participant
    if not agrees:
        leaving.withdraw(turn, "")
    elif her.status == Standing.ENROLLING:
        enrolling.agree(turn, digest)
    elif consent.take_consent(turn, digest):
        turn.say(_("Thank you, that's saved."))
        turn.replan()


def _cancel(turn: Turn, _argument: str) -> None:
    _ = turn.words
    turn.show(_("All right, nothing was changed."))
    if turn.diary.participant.status != Standing.ENROLLING and "question" in turn.chat.dialog:
        turn.close_question()


_COMMANDS_FOR_ALL: dict[str, Handler] = {
    "help": overview.show_help,
    "status": overview.status,
    "history": overview.history,
    "mydata": overview.my_data,
    "payment": overview.payment,
    "team": writing.write,
    "withdraw": leaving.withdraw,
    "stop": leaving.stop,
}
_COMMANDS: dict[str, Handler] = {
    "start": overview.status,
    "period": period_reports.period,
    "ended": period_ends.ended,
    "ovulation": ovulation.ovulation,
    "log": answering.log,
    "settings": settings.settings,
    "pause": leaving.pause,
    "resume": leaving.resume,
    "cancel": _cancel,
}
_TAPS_FOR_ALL: dict[str, Handler] = {leaving.LEAVE: leaving.leave, CANCEL: _cancel, "team": writing.tapped}
_TAPS: dict[str, Handler] = {
    consent.READ: consent.show_consent,
    questions.PAGE: answering.turn_page,
    questions.BEGIN: answering.begin,
    questions.LATER: answering.later,
    questions.ANSWER: answering.answer,
    questions.TICK: answering.tick,
    questions.BACK: answering.back,
    questions.SKIP: answering.skip,
    answering.LOG: answering.log,
    questions.KEEP: answering.keep,
    questions.CHANGE: answering.change_last_answer,
    confirmations.FIX: period_corrections.fix,
    confirmations.UNDO: confirmations.undo,
    proposals.VERB: proposals.take,
    pregnancy.VERB: pregnancy.take,
    RESUME: leaving.resume,
    STOP: leaving.stop,
    settings.SETTING: settings.change,
    settings.CAMPAIGNS: settings.switch_campaigns,
    leaving.PAUSE: leaving.describe_pause,
}
_QUESTIONS: dict[str, Handler] = {
    **period_reports.QUESTIONS,
    **period_ends.QUESTIONS,
    **period_corrections.QUESTIONS,
    **other_bleeding.QUESTIONS,
    **settings.QUESTIONS,
    ovulation.QUESTION: ovulation.ovulation,
    app_exports.QUESTION: app_exports.take,
}
