"""The questions about her language, clock and cycle, which enrolment and /settings share.

Each `take` returns a line that confirms her answer; or None, having asked her again.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import time, timedelta

from bot.conversation.enrolment.steps import ask_step
from bot.conversation.enrolment.welcome import times_line
from bot.conversation.turn import Turn, is_one_of, reply
from bot.messages.catalogue import Words
from bot.screens import Screen, in_rows
from bot.typed.times import read_time
from bot.typed.zones import ZoneMatch, common_zones, find_zones
from scheduler.protocol.values import hours_length
from scoring.answers import folded
from storage.tables import WEB

NOT_SURE = "not_sure"
USUAL_LENGTHS = range(15, 121)
SHORTEST_WAKING_DAY = timedelta(hours=4)


@dataclass(frozen=True)
class Preference:
    screen: Callable[[Turn], Screen]
    take: Callable[[Turn, str], str | None]


def is_unsure(words: Words, text: str) -> bool:
    _ = words
    # Translators: ways of typing that she does not know, separated by commas.
    phrases = _("unsure, I'm not sure, don't know, I don't know, idk, no idea, I can't remember, it varies")
    return is_one_of(
        text, ",".join((NOT_SURE, _("Not sure"), _("Skip"), phrases, "dunno, don't remember, irregular"))
    )


def language_name(turn: Turn, language: str) -> str:
    locale = turn.catalogues.words(language).locale
    known = locale.language == re.split("[-_]", language.lower())[0]
    name = (locale.get_display_name() if known else None) or language
    return name[0].upper() + name[1:]


def _language_screen(turn: Turn) -> Screen:
    languages = turn.study.protocol.study.languages
    questions = (_("Which language would you like?") for _ in map(turn.catalogues.words, languages))
    buttons = (reply(language_name(turn, each), "language", each) for each in languages)
    return Screen("\n".join(dict.fromkeys(questions)), in_rows(buttons, 2))


def _take_language(turn: Turn, text: str) -> str | None:
    chosen = (each for each in turn.study.protocol.study.languages if folded(each) == folded(text))
    if language := next(chosen, None):
        turn.diary.participant.language = language
        return ""
    ask_step(turn, "language", _language_screen(turn))
    return None


def _zone_screen(turn: Turn) -> Screen:
    _ = turn.words
    text = _(
        "Which time zone are you in? Type your city, tap one below, or share your location."
        " I keep only the time zone."
    )
    if turn.chat.channel == WEB:
        text = _("Which time zone are you in? Tap one below, or type your city. I keep only the time zone.")
    return Screen(text, in_rows((reply(z.place, "zone", z.zone) for z in common_zones(_.language)), 2))


def _take_zone(turn: Turn, text: str) -> str | None:
    _, matches = turn.words, find_zones(text)
    if len(matches) == 1:
        turn.diary.participant.time_zone = matches[0].zone
        now = _.time(turn.now.astimezone(turn.diary.zone).time())
        return _(
            "Time zone: {zone}, where it is {time} now.", zone=matches[0].zone.replace("_", " "), time=now
        )
    if matches:
        ask_step(turn, "zone", _which_zone(turn, matches))
    else:
        ask_step(
            turn,
            "zone",
            _zone_screen(turn).after(_("I could not find that place. Try a large city near you.")),
        )
    return None


def _which_zone(turn: Turn, matches: list[ZoneMatch]) -> Screen:
    _ = turn.words
    return Screen(_("Which one do you mean?"), [[reply(each.place, "zone", each.zone)] for each in matches])


def _time_screen(turn: Turn) -> Screen:
    _ = turn.words
    times = sorted({*map(time, (8, 12, 18, 19, 20, 21)), turn.study.protocol.schedule.default_time})
    text = _("What time of day suits you for check-ins? Tap one, or type a time like 20:30.")
    return Screen(text, in_rows((reply(_.time(at), "time", _.time(at)) for at in times), 3))


def _take_time(turn: Turn, text: str) -> str | None:
    _, times = turn.words, read_time(text)
    if len(times) == 1:
        turn.diary.participant.prompt_time = times[0]
        return times_line(turn.diary, _)
    if times:
        ask_step(
            turn,
            "time",
            Screen(_("Which one do you mean?"), [[reply(_.time(t), "time", _.time(t)) for t in times]]),
        )
    else:
        ask_step(turn, "time", _time_screen(turn).after(_("I could not read that as a time.")))
    return None


def _waking_screen(turn: Turn) -> Screen:
    _ = turn.words
    usual = [(time(7), time(20)), turn.study.protocol.schedule.waking_hours, (time(11), time(23))]
    spans = dict.fromkeys(f"{_.time(start)}–{_.time(end)}" for start, end in usual)
    text = _(
        "Some check-ins come at random moments. Between which hours is that all right?"
        " Tap, or type like 9:00-21:00."
    )
    return Screen(text, [[reply(span, "waking", span)] for span in spans])


def _take_waking(turn: Turn, text: str) -> str | None:
    _, her = turn.words, turn.diary.participant
    ends = [
        read_time(part) for part in re.split(r"\s*[-–—]\s*|\s+(?:to|until|and|a|y|hasta)\s+", text.lower())
    ]
    # "9 to 9" is a morning and an evening.
    if len(ends) == 2 and all(ends) and hours_length((ends[0][0], ends[1][-1])) >= SHORTEST_WAKING_DAY:
        her.waking_from, her.waking_until = ends[0][0], ends[1][-1]
        return _(
            "Those will come between {start} and {end}.", start=_.time(ends[0][0]), end=_.time(ends[1][-1])
        )
    ask_step(turn, "waking", _waking_screen(turn).after(_("I need two times, at least four hours apart.")))
    return None


def _length_screen(turn: Turn) -> Screen:
    _ = turn.words
    text = _(
        "How many days is it usually from the start of one period to the start of the next?"
        " Tap or type a number."
    )
    numbers = in_rows((reply(str(days), "length", days) for days in range(24, 36)), 6)
    return Screen(text, [*numbers, [reply(_("Not sure"), "length", NOT_SURE)]])


def _take_length(turn: Turn, text: str) -> str | None:
    _, her = turn.words, turn.diary.participant
    if is_unsure(_, text):
        her.usual_length = None
        return _("That's fine. I will learn it as we go.")
    unit = 7 if re.search(r"week|semana", text.lower()) else 1
    days = [int(number) * unit for number in re.findall(r"\d{1,4}", text)]
    # A range such as "28-30" gives its middle.
    if 1 <= len(days) <= 2 and all(each in USUAL_LENGTHS for each in days):
        her.usual_length = round(sum(days) / len(days))
        return _.ngettext(
            "Usual cycle: {days} day.", "Usual cycle: {days} days.", her.usual_length, days=her.usual_length
        )
    hint = _("I need the whole cycle, not only the days of bleeding: a number from 15 to 120.")
    ask_step(turn, "length", _length_screen(turn).after(hint))
    return None


PREFERENCES = {
    "language": Preference(_language_screen, _take_language),
    "zone": Preference(_zone_screen, _take_zone),
    "time": Preference(_time_screen, _take_time),
    "waking": Preference(_waking_screen, _take_waking),
    "length": Preference(_length_screen, _take_length),
}
