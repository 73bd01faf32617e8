"""A sentence changes nothing. It gets buttons for what she may have meant, and her tap decides."""

import re
from datetime import date

from bot.conversation.cycle import other_bleeding, period_ends, period_reports, pregnancy
from bot.conversation.cycle.confirmations import still_bleeding_rows
from bot.conversation.turn import CANCEL, Turn, mentions
from bot.screens import Screen, button
from bot.typed.dates import read_date
from scheduler.cycle.history import DAY

VERB = "meant"
WORDS_READ, LONGEST_DATE = 30, 4
RECENT = 21 * DAY


def propose(turn: Turn, text: str) -> None:
    _ = turn.words
    rows = [
        [button(_("My period started"), VERB, "started")],
        [button(_("Only spotting"), VERB, "spotting"), button(_("My period ended"), VERB, "ended")],
        *still_bleeding_rows(turn),
        [button(_("Something else"), VERB, "else")],
    ]
    if day := _day_in(turn, text):
        label = _("My period started on {date}", date=_.date(day, turn.diary.today))
        rows.insert(0, [button(label, VERB, "started", day)])
        cycle = turn.diary.history.cycle_on(day)
        if cycle and not cycle.end_is_exact and day <= cycle.may_bleed_until:
            label = _("My period ended on {date}", date=_.date(day, turn.diary.today))
            # Of a period that has only just begun, an earlier day more likely corrects its start.
            rows.insert(int(turn.today <= cycle.start + DAY * 2), [button(label, VERB, "ended", day)])
        # Translators: words for spotting, separated by commas.
        if mentions(text, _("spotting, spotted")):
            label = _("Spotting on {date}", date=_.date(day, turn.diary.today))
            rows.insert(0, [button(label, VERB, "spotting", day)])
    line = _(
        "I am a bot and cannot follow sentences, so I have noted nothing."
        " If that was about bleeding, tap below. /help shows what I can do and whom to contact."
    )
    turn.close_question()
    turn.did_not_understand()
    turn.say(Screen(line, rows))


def take(turn: Turn, data: str) -> None:
    choice, _colon, day = data.partition(":")
    asks = {
        "started": period_reports.period,
        "ended": period_ends.ended,
        "spotting": other_bleeding.spotting,
        "other": other_bleeding.other_bleeding,
    }
    turn.close_question()
    asks.get(choice, _offer_the_rest)(turn, day)


def _offer_the_rest(turn: Turn, _argument: str) -> None:
    _ = turn.words
    rows = [
        [button(_("Bleeding that is not a period"), VERB, "other")],
        [pregnancy.is_button(turn)],
        [pregnancy.ended_button(turn)],
        [button(_("Cancel"), CANCEL)],
    ]
    text = _(
        "I can also note these. To correct a period, send /history. To reach a person, contact {contact}.",
        contact=_.of(turn.study.protocol.study.contact),
    )
    turn.did_not_understand()
    turn.show(Screen(text, rows))


def _day_in(turn: Turn, text: str) -> date | None:
    """The first recent day that the sentence names."""
    # Of "1 to 5 April", the start.
    text = re.sub(
        r"\b(\d\d?)(?:st|nd|rd|th)? (?:to|until|till|al|hasta el) (?:the )?\d\d?(?:st|nd|rd|th)? ",
        r"\1 ",
        text,
    )
    words = [word.strip(",.;!?¡¿") for word in text.split()[:WORDS_READ]]
    readings = {
        (first, last): read_date(" ".join(words[first:last]), turn.today, turn.words.language)
        for first in range(len(words))
        for last in range(min(first + LONGEST_DATE, len(words)), first, -1)
    }
    # "The 20th" is no recent day in "the 20th of April".
    to_come = [span for span, days in readings.items() if days and min(days) > turn.today]
    for (first, last), days in readings.items():
        # "Sat" and "sun" are words as well as days.
        is_weekday = len(" ".join(words[first:last])) <= 3 and days != [turn.today]
        recent = [day for day in days if turn.today - RECENT <= day <= turn.today]
        if recent and not is_weekday and not any(first < end and start < last for start, end in to_come):
            return recent[0]
    return None
