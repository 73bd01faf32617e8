"""The help message: for words of danger, and for the Get help button."""

from bot.conversation import writing
from bot.conversation.surveys.questions import BEGIN
from bot.conversation.turn import (
    GET_HELP,
    Turn,
    how_to_stop,
    is_one_of,
    may_wish_to_stop,
    mentions,
    stop_button,
)
from bot.messages.help_message import help_message
from bot.messages.team_messages import with_offer_to_pass_on
from bot.screens import Screen, button, paragraphs
from bot.typed import danger
from scheduler.diary.diary import ENROLLED
from scheduler.record.safety import IN_A_SURVEY, TAPPED_FOR_HELP, WORDS_OF_DANGER, note_call_for_help
from storage.tables import PromptStatus, Standing


def asks_for_help(turn: Turn) -> bool:
    _, incoming = turn.words, turn.incoming
    if incoming.kind == "tap":
        return incoming.text == GET_HELP
    return is_one_of(incoming.written, _("Get help") + ", Get help")


def may_be_in_danger(turn: Turn) -> bool:
    _, written = turn.words, turn.incoming.written
    # Translators: words and phrases that may mean she is in danger, separated by commas. Add freely.
    hers = _("emergency, need help, suicide, want to die, fainted, bleeding heavily")
    phrases = ",".join((hers, danger.ENGLISH, danger.SPANISH))
    return bool(written) and (
        mentions(danger.spelled_out(written), phrases) or danger.tells_of_many_pills(written)
    )


def send_help(turn: Turn, *, is_in_her_answer: bool = False) -> None:
    _, text, rows = turn.words, help_message(turn.study.protocol, turn.words), []
    words_of_danger = "" if asks_for_help(turn) else turn.incoming.written
    for_the_team = words_of_danger and writing.message_meant(turn)
    how = IN_A_SURVEY if is_in_her_answer else WORDS_OF_DANGER if words_of_danger else TAPPED_FOR_HELP
    if turn.member and not for_the_team and note_call_for_help(turn.diary, how):
        note = _(
            "The study team gets a note that you may need help."
            " It may be days before anyone sees it, so please do not wait for them."
        )
        text = paragraphs(text, note)
    if turn.member and turn.diary.participant.status in ENROLLED:
        # Whatever she types next is no answer to a question from before.
        turn.close_question()
        if begun := [prompt for prompt in turn.diary.prompts if prompt.status == PromptStatus.STARTED]:
            text = paragraphs(text, _("Your check-in can wait."))
            rows = [[button(_("Continue"), BEGIN, begun[-1].id)]]
    if words_of_danger and turn.member and turn.diary.participant.status == Standing.ACTIVE:
        text = paragraphs(text, how_to_stop(_))
        rows += [[stop_button(_)]] if may_wish_to_stop(turn) else []
    if for_the_team:
        turn.say(Screen(text, rows))
        writing.send(turn, for_the_team, urgent=True)
    else:
        turn.say(with_offer_to_pass_on(turn.member, _, words_of_danger, Screen(text, rows), urgent=True))
