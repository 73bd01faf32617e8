"""The wording and buttons of messages between her and the team."""

from dataclasses import replace

from bot.messages.catalogue import Words
from bot.screens import Screen, button, paragraphs
from scheduler.diary.diary import Diary
from scheduler.messages.exchange import can_write, keep_draft
from storage.tables import TeamMessage

TEAM, WRITE = "team", "write"
# Anything shorter is a slip in answering, and no sentence.
SHORTEST_SENTENCE = 8


def from_the_team(diary: Diary, words: Words, message_id: int | None) -> Screen:
    _ = words
    heading = _("A message from the study team")
    text = diary.study.keys.unseal(diary.session.get_one(TeamMessage, message_id).sealed_text)
    if can_write(diary):
        return Screen(paragraphs(heading, text), [[button(_("Reply"), TEAM, WRITE)]], bold=heading)
    way_back = _("To answer, contact {contact}.", contact=_.of(diary.protocol.study.contact))
    return Screen(paragraphs(heading, text, way_back), bold=heading)


def is_sentence(text: str) -> bool:
    return len(text) >= SHORTEST_SENTENCE and any(map(str.isalpha, text))


def with_offer_to_pass_on(
    diary: Diary | None, words: Words, text: str, screen: Screen, *, urgent: bool = False
) -> Screen:
    """Adds a button that sends what she wrote to the team."""
    _ = words
    if (
        diary is None
        or not (text and (urgent or is_sentence(text)) and can_write(diary))
        or text.startswith("/")
    ):
        return screen
    offer = button(_("Send my message to the team"), TEAM, keep_draft(diary, text, urgent=urgent).id)
    return replace(screen, rows=[*screen.rows, [offer]])


def when_to_expect_a_reply(diary: Diary, words: Words) -> str:
    _, promise = words, diary.protocol.messages
    assert promise is not None
    reply = _.ngettext(
        "The team replies here, usually within {count} working day.",
        "The team replies here, usually within {count} working days.",
        promise.reply_within_working_days,
    )
    return reply + " " + _("This is not for emergencies: in an emergency, call your local emergency number.")
