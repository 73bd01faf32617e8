from datetime import date, timedelta

import pytest
from babel.dates import format_date
from hypothesis import given
from hypothesis import strategies as st

from bot.typed.dates import read_date

MONDAY = date(2026, 12, 21)


def read(text, language="en", today=MONDAY, **options):
    return " ".join(map(str, read_date(text, today, language, **options)))


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("today|Today!|hoy|this morning|esta mañana|it started today 🩸|0 days ago", "2026-12-21"),
        ("yesterday|ayer|last night|ayer por la mañana|a day ago|yesterday evening", "2026-12-20"),
        ("anteayer|antes de ayer|the day before yesterday|a couple of days ago", "2026-12-19"),
        (
            "3 days ago|three days ago|3d ago|3 days|hace 3 días|hace tres dias|Friday|el viernes",
            "2026-12-18",
        ),
        ("last Monday|el lunes pasado|a week ago|hace una semana", "2026-12-14"),
        ("3 March|March 3rd|the 3rd of march|3 de marzo|mar 3|3mar|3-Mar-26|3/3|March 3, 2026", "2026-03-03"),
        ("2026-11-30|2026/11/30|20261130|30.11.2026|11/30/26|30/11|30.11.|Mon, Nov 30", "2026-11-30"),
        ("2026-11-30T08:00|２０２６-１１-３０|٣٠/١١/٢٠٢٦|2026年11月30日", "2026-11-30"),
        ("the 3rd|3rd|el 3|el día 3|Thursday the 3rd", "2026-12-03"),
        ("1º de diciembre|primero de diciembre|martes 1 de diciembre|December first", "2026-12-01"),
        ("the 31st", "2026-10-31"),
        ("3 ago|3 de agosto", "2026-08-03"),
        ("tomorrow|mañana|in 1 day|next Tuesday|22 Dec", "2026-12-22"),
        ("15 January|2027-01-15", "2027-01-15"),
        ("03/04|3.4.2026", "2026-03-04 2026-04-03"),
        ("Monday", "2026-12-21 2026-12-14"),
        ("|28|not today|March|31/02|2026-13-01|the 32nd|1/2/3/4|soon|Friday 30 Nov|3 March 202|-3 days", ""),
    ],
)
def test_english_and_spanish(texts, expected):
    assert {text: read(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), expected)


def test_her_language_orders_the_readings():
    assert read("03/04", "es") == read("03/04", "en-GB") == "2026-04-03 2026-03-04"


def test_a_date_without_a_year_crosses_new_year_and_leap_days():
    assert read("30 Dec", today=date(2027, 1, 2)) == "2026-12-30"
    assert read("29 Feb", today=date(2028, 3, 2)) == "2028-02-29"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 March", "2027-03-03"),
        ("the 3rd", "2027-01-03"),
        ("Friday", "2026-12-25"),
        ("2 weeks", "2027-01-04"),
        ("en 2 semanas", "2027-01-04"),
        ("yesterday", "2026-12-20"),
    ],
)
def test_looking_ahead(text, expected):
    assert read(text, future=True) == expected


@pytest.mark.parametrize(
    ("language", "text"),
    [("de", "vor 2 Tagen"), ("fr", "il y a 2 jours"), ("pt-br", "anteontem"), ("ru", "2 дня назад")],
)
def test_other_languages(language, text):
    assert read(text, language) == "2026-12-19"


@pytest.mark.parametrize("language", "en es de fr it pt nl pl ru uk tr id ar hi ja zh ko sv fi".split())  # noqa: SIM905
def test_a_date_written_out_in_her_language_is_read_back(language):
    for day in (MONDAY - timedelta(days=29 * step) for step in range(13)):
        assert read_date(format_date(day, "long", language), MONDAY, language) == [day]


@pytest.mark.parametrize("language", ["", "xx", "en-XX-!"])
def test_an_unknown_language_is_read_as_english(language):
    assert read("yesterday", language) == "2026-12-20"


@given(st.text() | st.from_regex(r"(\d{1,9}|[-/. ]|th|march|days ago|the ){1,6}", fullmatch=True))
def test_any_text_gives_at_most_two_readings(text):
    assert len(read_date(text, MONDAY, "es")) <= 2
