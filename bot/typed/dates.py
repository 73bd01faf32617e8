"""Read a typed date."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from unicodedata import normalize

from bot.typed.date_words import DateWords, bare, date_words, step_shape
from bot.typed.folding import fold_reply

# "25 December" typed on the 21st is a slip or a prediction, not a period from a year ago.
NEAR_FUTURE = timedelta(days=60)

_COUNTS = {
    word: count
    for count, words in enumerate(
        (
            *("a|one|un|una", "two|dos", "three|tres", "four|cuatro", "five|cinco", "six|seis"),
            *("seven|siete", "eight|ocho", "nine|nueve", "ten|diez", "eleven|once", "twelve|doce"),
            *("thirteen|trece", "fourteen|catorce", "fifteen|quince"),
        ),
        start=1,
    )
    for word in words.split("|")
}
_LAST = {"last", "past", "pasado", "dernier", "letzten", "passado", "passada", "scorso", "scorsa"}
_NEXT = {"next", "coming", "proximo", "prochain", "nachsten", "proxima", "prossimo", "prossima"}
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|ro|\.?o)\b")
_CJK_DATE = re.compile(r"(?:(\d{4}) ?[年년] ?)?(\d\d?) ?[月월] ?(\d\d?) ?[日号일]?")


def read_date(text: str, today: date, language: str, *, future: bool = False) -> list[date]:
    """Every date that `text` may mean, the likelier first.

    A date without a year is its most recent occurrence, or its next when `future` is set. Dates after
    today are returned as they are, for the caller to accept or refuse.
    """
    words, folded = date_words(language), fold_reply(text)
    phrase = bare(folded)
    readings = (
        _counted_from_today(phrase, today, words, future)
        or _weekday(phrase, today, words, future)
        or _day_of_month(folded, today, words, future)
        or _calendar_date(phrase, today, words, future)
    )
    return list(dict.fromkeys(readings))


def _counted_from_today(phrase: str, today: date, words: DateWords, future: bool) -> list[date]:
    phrase = phrase.replace("a couple", "2")
    if phrase in words.near_days:
        return [today + timedelta(days=words.near_days[phrase])]
    # Beside a digit, a count word is some other word: the "a" of "il y a 2 jours".
    if not re.search(r"\d", phrase):
        phrase = " ".join(str(_COUNTS.get(word, word)) for word in phrase.split())
    phrase = re.sub(r"^en\b", "dentro", re.sub(r"(?<=\d) ?d\b", " days", phrase)).replace(" back", " ago")
    counts = re.findall(r"\d+", phrase)
    if len(counts) != 1 or len(counts[0]) > 3:
        return []
    shapes = [phrase, f"in {phrase}", f"dentro {phrase}"] if future else [phrase, f"{phrase} ago"]
    for shape in map(step_shape, shapes):
        if shape in words.steps:
            return [today + timedelta(days=int(counts[0]) * words.steps[shape])]
    return []


def _weekday(phrase: str, today: date, words: DateWords, future: bool) -> list[date]:
    tokens = set(phrase.split())
    name = " ".join(word for word in phrase.split() if word not in _LAST | _NEXT | {"this", "este"})
    if name not in words.weekdays or name in words.months or (tokens & _LAST and tokens & _NEXT):
        return []
    direction = 1 if tokens & _NEXT or (future and not tokens & _LAST) else -1
    distance = direction * (words.weekdays[name] - today.weekday()) % 7
    nearest = today + timedelta(days=direction * (distance or 7))
    return [nearest] if distance or tokens & (_LAST | _NEXT) else [today, nearest]


def _day_of_month(folded: str, today: date, words: DateWords, future: bool) -> list[date]:
    phrase, weekday = _take_name(bare(folded), words.weekdays)
    number = _ORDINAL.sub("", phrase).strip(" ,").removeprefix("dia ")
    # A number alone could as well be a count of days.
    is_marked = _ORDINAL.search(folded) or re.search(r"\b(?:the|el|dia|le|am) \d", folded)
    if not is_marked or not re.fullmatch(r"\d\d?", number):
        return []
    days = (today + timedelta(days=away if future else -away) for away in range(63))
    return [day for day in days if day.day == int(number) and weekday in (None, day.weekday())][:1]


def _calendar_date(phrase: str, today: date, words: DateWords, future: bool) -> list[date]:
    phrase = _ORDINAL.sub("", re.sub(r"^(?:first|primero)\b|\bfirst$", "1", phrase))
    phrase = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", phrase)
    phrase = re.sub(r"(?<=\d)(?:t|,? |,? at )\d\d?:\d\d(?::\d\d)?(?: ?pm)?$", "", phrase)
    if cjk := _CJK_DATE.fullmatch(normalize("NFC", phrase)):
        return _dates([(cjk[1], cjk[2], cjk[3])], today, future)
    phrase, month = _take_name(phrase, words.months)
    phrase, weekday = _take_name(phrase, words.weekdays)
    tokens = [token for token in re.findall(r"\d+|[^\d\s,./-]+", phrase) if token not in words.literals]
    if not all(token.isdecimal() for token in tokens):
        return []
    orders = _around_month(tokens, str(month)) if month else _numeric_orders(tokens, words.month_first)
    return [day for day in _dates(orders, today, future) if weekday in (None, day.weekday())]


def _take_name(phrase: str, names: dict[str, int]) -> tuple[str, int | None]:
    for name in sorted(names, key=len, reverse=True):
        rest, found = re.subn(rf"(?<![^\W\d]){re.escape(name)}(?![^\W\d])", " ", phrase, count=1)
        if found and name and not name.isdecimal():
            return rest, names[name]
    return phrase, None


_Parts = tuple[str | None, str, str]


def _around_month(numbers: list[str], month: str) -> list[_Parts]:
    match numbers:
        case [day]:
            return [(None, month, day)]
        case [year, day] if len(year) == 4:
            return [(year, month, day)]
        case [day, year]:
            return [(year, month, day)]
    return []


def _numeric_orders(numbers: list[str], month_first: bool) -> list[_Parts]:
    if len(numbers) == 3 and len(numbers[0]) == 4:
        return [(numbers[0], numbers[1], numbers[2])]
    if len(numbers) not in (2, 3):
        return []
    year = numbers[2] if len(numbers) == 3 else None
    orders: list[_Parts] = [(year, numbers[0], numbers[1]), (year, numbers[1], numbers[0])]
    return orders if month_first else orders[::-1]


def _dates(orders: Iterable[_Parts], today: date, future: bool) -> list[date]:
    readings = []
    for year, month, day in orders:
        if len(month) > 2 or len(day) > 2:
            continue
        if year is None:
            readings += _nearest_occurrence(int(month), int(day), today, future)
        elif re.fullmatch(r"(?:19|20)?\d\d", year):
            readings += _existing([_full_year(year, today)], int(month), int(day))
    return readings


def _full_year(year: str, today: date) -> int:
    if len(year) == 4:
        return int(year)
    return 2000 + int(year) if 2000 + int(year) <= today.year + 10 else 1900 + int(year)


def _nearest_occurrence(month: int, day: int, today: date, future: bool) -> list[date]:
    occurrences = _existing(range(today.year - 1, today.year + 2), month, day)
    if future:
        return [each for each in occurrences if each >= today][:1]
    return [each for each in occurrences if each <= today + NEAR_FUTURE][-1:]


def _existing(years: Iterable[int], month: int, day: int) -> list[date]:
    found = []
    for year in years:
        with suppress(ValueError):
            found.append(date(year, month, day))
    return found
