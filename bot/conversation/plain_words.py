"""What she may mean when she writes a sentence instead of a command. Nothing here records anything."""

from bot.conversation import overview
from bot.conversation.cycle import pregnancy, proposals
from bot.conversation.surveys.answering import show_open_surveys
from bot.conversation.turn import Turn, is_one_of, names_a_period
from scoring.answers import folded
from storage.tables import Standing


def command_meant(turn: Turn, text: str) -> str | None:
    _, typed = turn.words, folded(text)
    # What undoes STOP in text messages.
    if typed in ("start", "unstop") and turn.diary.participant.status == Standing.PAUSED:
        return "resume"
    for name, purpose in overview.command_menu(turn.study.protocol, _).items():
        if typed in (name, folded(purpose)):
            return name
    # Translators: ways of asking for help, separated by commas.
    return "help" if is_one_of(text, _("help, help me, menu")) else None


def means_stop(turn: Turn, text: str) -> bool:
    _ = turn.words
    # Translators: ways of asking to leave the study, separated by commas.
    wishes = _("stop, quit, unsubscribe, I want to stop, I want to leave")
    # Translators: more ways of asking for no more messages, separated by commas.
    more = _(
        "stop it, stop messaging me, stop texting me, leave me alone, I want to quit,"
        " I want to leave the study"
    )
    # Translators: words that only make a request polite or firm, separated by commas.
    softeners = set(folded(_("please, pls, plz, just, now")).split())
    bare = " ".join(word for word in folded(text).split() if word not in softeners)
    return any(is_one_of(each, ",".join((wishes, more, "stop"))) for each in (text, bare))


def is_about_her_cycle(turn: Turn, text: str) -> bool:
    return names_a_period(turn.words, text) or pregnancy.is_mentioned(turn, text)


def answer_chatter(turn: Turn, text: str) -> None:
    _ = turn.words
    # Translators: ways of saying thanks, separated by commas.
    if is_one_of(text, _("thanks, thank you, thx, ok, okay")):
        turn.say(_("Thank you for taking part."))
        show_open_surveys(turn)
    elif pregnancy.is_mentioned(turn, text) or turn.diary.history.pregnancy_on(turn.diary.today):
        pregnancy.offer(turn, text)
    else:
        if "?" in text and names_a_period(turn.words, text):
            overview.status(turn, "")
        else:
            show_open_surveys(turn)
        proposals.propose(turn, text)
