"""The words of a date: hers from Babel, with English and Spanish always understood too."""

import re
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

from babel import Locale
from babel.dates import format_timedelta

from bot.typed.folding import fold
from bot.typed.locales import locale_of

# Babel has no words for these. Two days ago, yesterday, today, tomorrow, in two days; model-translated.
_NEAR_DAYS = {
    "en": (
        "day before yesterday|couple days ago",
        "yesterday|yday|yesterdy|yestarday|yesturday|yesteday|ysterday|last night",
        "today|now|just now|right now|tonight|this morning|this afternoon|this evening|earlier today",
        "tomorrow|tmrw|tomorow|tommorow|tommorrow",
        "day after tomorrow",
    ),
    "es": (
        "anteayer|antier|antes de ayer|anteanoche|antenoche",
        "ayer|anoche",
        "hoy|hoy mismo|ahora|ahora mismo|ahorita|esta mañana|esta tarde|esta noche",
        "mañana",
        "pasado mañana",
    ),
    "ar": ("أول أمس", "أمس", "اليوم", "غدًا", "بعد غد"),
    "de": ("vorgestern", "gestern", "heute", "morgen", "übermorgen"),
    "fa": ("پریروز", "دیروز", "امروز", "فردا", "پس‌فردا"),
    "fr": ("avant-hier", "hier", "aujourd'hui", "demain", "après-demain"),
    "id": ("kemarin dulu", "kemarin", "hari ini", "besok", "lusa"),
    "it": ("l'altro ieri", "ieri", "oggi", "domani", "dopodomani"),
    "ja": ("一昨日|おととい", "昨日|きのう", "今日|きょう", "明日|あした", "明後日|あさって"),
    "ko": ("그저께", "어제", "오늘", "내일", "모레"),
    "nl": ("eergisteren", "gisteren", "vandaag", "morgen", "overmorgen"),
    "pl": ("przedwczoraj", "wczoraj", "dzisiaj|dziś", "jutro", "pojutrze"),
    "pt": ("anteontem", "ontem", "hoje", "amanhã", "depois de amanhã"),
    "ru": ("позавчера", "вчера", "сегодня", "завтра", "послезавтра"),
    "tr": ("evvelsi gün", "dün", "bugün", "yarın", "öbür gün"),
    "uk": ("позавчора", "вчора|учора", "сьогодні", "завтра", "післязавтра"),
    "zh": ("前天", "昨天", "今天", "明天", "后天|後天"),
}
_FILLER = re.compile(
    r"\b(?:it|my|period|started|began|ended|stopped|came|was|on|the|of|since|until|till|about|around|"
    r"i think|maybe|el|de|del|desde|hasta|fue|me|mi|regla|periodo|empezo|comenzo|termino|bajo|vino|llego|"
    r"creo que|unos|unas|como|le|am|den)\b"
)
_PART_OF_DAY = re.compile(
    r"(?<!this)(?<!last) (?:in )?(?:morning|afternoon|evening|night)$| (?:por|en) la (?:manana|tarde|noche)$"
)


@dataclass(frozen=True)
class DateWords:
    near_days: dict[str, int]
    # "# days ago" to -1, "in # weeks" to 7.
    steps: dict[str, int]
    months: dict[str, int]
    weekdays: dict[str, int]
    # Words her language writes inside a full date, such as "de" or "г."
    literals: frozenset[str]
    month_first: bool


def bare(folded: str) -> str:
    """Drop the words around a date that do not change it."""
    return _PART_OF_DAY.sub("", " ".join(_FILLER.sub(" ", folded).split()))


@lru_cache(maxsize=32)
def date_words(language: str) -> DateWords:
    hers = locale_of(language)
    # Later entries win, so her own language settles any clash.
    locales = (Locale("es"), Locale("en"), hers)
    months, weekdays = {"sept": 9, "setiembre": 9}, {"tues": 1, "weds": 2, "thur": 3, "thurs": 3}
    near_days: dict[str, int] = {}
    steps: dict[str, int] = {}
    for locale in locales:
        for context in ("format", "stand-alone"):
            for width in ("abbreviated", "wide"):
                months |= {_name(name): number for number, name in locale.months[context][width].items()}
                weekdays |= {_name(name): number for number, name in locale.days[context][width].items()}
        for offset, phrases in enumerate(_NEAR_DAYS.get(locale.language, ()), start=-2):
            near_days |= {bare(fold(phrase)): offset for phrase in phrases.split("|")}
        steps |= _steps(locale)
    pattern = hers.date_formats["short"].pattern
    literals = re.findall(r"[^\W\d]+", fold(re.sub(r"%\(\w+\)s", " ", hers.date_formats["long"].format)))
    return DateWords(
        near_days, steps, months, weekdays, frozenset(literals), pattern.find("M") < pattern.find("d")
    )


def _name(name: str) -> str:
    return bare(fold(name)).rstrip(".")


def _steps(locale: Locale) -> dict[str, int]:
    steps = {}
    for unit, days in (("day", 1), ("week", 7)):
        # Enough counts to meet each plural form of any language.
        for count in (1, 2, 3, 5, 11, 21):
            for step in (-days, days):
                phrase = format_timedelta(
                    timedelta(days=count * step),
                    granularity=unit,  # type: ignore[arg-type]
                    threshold=1000 if unit == "day" else count,
                    add_direction=True,
                    locale=locale,
                )
                if re.search(rf"(?<!\d){count}(?!\d)", fold(phrase)):
                    steps[step_shape(bare(fold(phrase)))] = step
    return steps


def step_shape(text: str) -> str:
    return re.sub(r"\d+", "#", text).replace(" ", "").rstrip(".")
