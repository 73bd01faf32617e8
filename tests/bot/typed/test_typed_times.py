import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.typed.times import read_time


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (
            "20:00|20|20h|8pm|8 PM|8 p.m.|8 p. m.|8 in the evening|8 de la tarde|eight at night|20 Uhr",
            "20:00",
        ),
        (
            "20.30|20h30|2030|20 30|8:30pm|830pm|half past 8 pm|a las ocho y media de la noche|２０：３０",
            "20:30",
        ),
        ("noon|12:00|12pm|12 noon|mediodía|12 del mediodía", "12:00"),
        ("midnight|12am|24:00|00:00|12 de la noche|medianoche", "00:00"),
        ("08:30|0830|8:30 am|8:30 de la mañana", "08:30"),
        ("10:00|10 a.m.", "10:00"),
        ("11:30", "11:30"),
        ("2 at night|2 de la madrugada", "02:00"),
        ("quarter to 12 pm", "11:45"),
        ("8|8 o'clock|a las 8", "08:00 20:00"),
        ("8:30|8.30|830|half past eight", "08:30 20:30"),
        ("10", "10:00 22:00"),
        ("|25|24:30|8:60|8.5|20am|-8|evening|8 or 9|8 days|2026-11-30", ""),
    ],
)
def test_times(texts, expected):
    read = {text: " ".join(f"{each:%H:%M}" for each in read_time(text)) for text in texts.split("|")}
    assert read == dict.fromkeys(read, expected)


@given(st.times())
def test_a_written_time_is_read_back(moment):
    moment = moment.replace(second=0, microsecond=0)
    assert read_time(f"{moment:%H:%M}") == read_time(f"{moment:%I:%M %p}") == [moment]


@given(st.text())
def test_any_text_gives_at_most_two_readings(text):
    assert len(read_time(text)) <= 2
