"""/team: she writes to the study team, or passes on a sentence that the bot did not understand."""

from bot.conversation.surveys import typed_answers
from bot.conversation.turn import CANCEL, Turn, help_button, is_one_of
from bot.messages.team_messages import TEAM, WRITE, when_to_expect_a_reply
from bot.outbox import queue_for_staff
from bot.screens import Screen, button, paragraphs
from scheduler.messages import exchange
from storage.tables import Priority, Standing, TeamMessage


def write(turn: Turn, text: str) -> None:
    """The command, with her message or without."""
    _ = turn.words
    if not exchange.can_write(turn.diary):
        turn.did_not_understand()
        turn.say(_("Questions? Contact {contact}.", contact=_.of(turn.study.protocol.study.contact)))
    elif text:
        send(turn, text)
    elif turn.diary.participant.status == Standing.ENROLLING:
        # A question of its own would lose her place in joining.
        turn.say(_("Send /team and then your message, all in one."))
    else:
        ask = _("Type your message for the study team. They see your study code, and not your name.")
        text = paragraphs(ask, when_to_expect_a_reply(turn.diary, _))
        turn.ask(TEAM, Screen(text, [[button(_("Cancel"), CANCEL)]]), anew=True)


def tapped(turn: Turn, data: str) -> None:
    _ = turn.words
    if data == WRITE:
        write(turn, "")
        return
    draft = turn.session.get(TeamMessage, int(data)) if data.isdecimal() and len(data) < 18 else None
    if draft is None or draft.participant != turn.diary.code or not exchange.can_write(turn.diary):
        turn.tell(_("I no longer have that message. You can write it again with /team."))
    elif draft.status == exchange.DRAFT:
        _hand_over(turn, draft)
    else:
        turn.tell(_("The team has that message already."))


def message_meant(turn: Turn) -> str:
    """What she has just typed for the team, if anything."""
    text = turn.incoming.text
    if turn.member is None or turn.incoming.kind != "text" or not exchange.can_write(turn.diary):
        return ""
    if text.startswith("/"):
        command, *rest = text.split(maxsplit=1)
        return "".join(rest) if command.lower().partition("@")[0] == f"/{TEAM}" else ""
    if turn.chat.dialog.get("question") == TEAM:
        turn.drop_forgotten_question()
    return text if turn.chat.dialog.get("question") == TEAM else ""


def take(turn: Turn, text: str) -> None:
    _ = turn.words
    if is_one_of(text, _("Cancel")):
        turn.close_question()
        turn.say(_("All right, nothing was changed."))
    elif not typed_answers.take_start(turn, text):
        send(turn, text)


def send(turn: Turn, text: str, *, urgent: bool = False) -> None:
    if turn.chat.dialog.get("question") == TEAM:
        turn.close_question()
    _hand_over(turn, exchange.keep_draft(turn.diary, text, urgent=urgent))


def _hand_over(turn: Turn, draft: TeamMessage) -> None:
    _, is_first = turn.words, not exchange.waiting_messages(turn.diary)
    if exchange.hand_over(turn.diary, draft):
        line = _("Your message is with the study team.")
        # Words of danger raise an alert of their own.
        if is_first and not draft.urgent:
            _tell_staff(turn)
    else:
        line = _("I have not sent that, as the team has yet to read your earlier messages.")
    turn.say(Screen(paragraphs(line, when_to_expect_a_reply(turn.diary, _)), [[help_button(_)]]))


def _tell_staff(turn: Turn) -> None:
    _, code = turn.catalogues.words(None), turn.diary.code
    line = _("Participant {code} wrote to the team. See the console's queue.", code=code)
    queue_for_staff(turn.study, turn.session, _("An alert from your study"), line, Priority.PROMPT)
