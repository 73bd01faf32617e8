from datetime import date, timedelta

import pytest

from scheduler.diary.diary import open_diary
from storage.tables import BleedingReport, Pause
from tests.support.short_study import FILES, asking


def starts(her):
    return [str(cycle.start) for cycle in her.cycles]


async def report(her, *lengths, last):
    """Onsets that give cycles of these lengths, the latest on `last`."""
    for done in range(len(lengths) + 1):
        await her.say(f"/period {last - timedelta(sum(lengths[done:]))}")


async def test_she_reports_corrects_ends_and_undoes_a_period(open_stage, database_url):
    her = await (await open_stage(url=database_url)).joined()
    assert "First tell me when it started" in (await her.say("/ended")).text
    await her.say("/period")
    assert "started on Sun, Mar 1" in (await her.tap("Yesterday")).text
    await her.answer("Change the date", "‹", "26")
    assert starts(her) == ["2026-02-26"]
    assert "does not fit" in (await her.say("/ended 20 Feb")).text
    ended = await her.say("28 feb")
    assert her.cycles[0].bleeding_days == 3
    undo = ended.keyboard[0][1]["callback_data"]
    for _ in range(2):
        her.chat.tap_data(undo, ended.id)
        await her.wait()
        assert not her.cycles[0].ended
    assert "earlier question" in her.toast


async def test_history_lists_her_periods_corrects_them_and_sends_a_chart(stage):
    her = await stage.joined("2026-01-20")
    await her.types("/ended 2026-01-24", "/period 2026-02-18", "/history")
    (listing,) = her.heard("Your latest periods")
    assert "Tue, Jan 20 · 5 days of bleeding · cycle of 29 days" in listing.text
    assert [each.file_bytes[:4] for each in her.chat.messages if each.file] == [b"\x89PNG", b"%PDF"]
    await her.tap("Wed, Feb 18", listing)
    await her.tap("Its first day")
    assert "too close" in (await her.say("25 Jan")).text
    await her.tap("Wed, Feb 18", listing)
    await her.tap("Remove it")
    assert starts(her) == ["2026-01-20"]
    await her.tap("Undo")
    assert starts(her) == ["2026-01-20", "2026-02-18"]


async def test_plain_words_lead_to_what_the_commands_do(stage):
    her = await stage.joined()
    await her.say("When is my next period?")
    assert her.heard("If a period starts")
    for typed, reply in [
        ("my period hasn't started", "I am a bot"),
        ("the bleeding is awful", "I am a bot"),
        ("my period pain started yesterday", "I am a bot"),
        ("I think I'm pregnant", "I can pause"),
        ("My period started!", "When did your period start?"),
        ("cancel", "nothing was changed"),
        ("/perod", "Did you mean /period?"),
    ]:
        assert reply in (await her.say(typed)).text, typed
    assert (her.cycles, her.row.status) == ((), "active")
    await her.say("got my period 3 days ago")
    await her.tap("My period started on Fri, Feb 27")
    await her.say("my period stopped yesterday")
    await her.answer("My period ended", "Yesterday")
    assert [(cycle.start, cycle.bleeding_days) for cycle in her.cycles] == [(date(2026, 2, 27), 3)]


async def test_a_future_or_ambiguous_date_is_asked_about(open_stage):
    her = await (await open_stage()).joined()
    await her.stage.until("2026-04-10 09:00")
    assert "still to come" in (await her.say("/period tomorrow")).text
    assert (await her.say("03/04")).buttons == ["March 4, 2026", "April 3, 2026", "Cancel", "Get help"]
    assert her.cycles == ()
    await her.tap("April 3, 2026")
    assert starts(her) == ["2026-04-03"]


async def test_today_means_the_day_of_the_tap_and_an_old_question_takes_no_remark(stage):
    her = await stage.joined()
    await her.say("/period")
    await stage.after(days=1)
    await her.tap("Today")
    assert starts(her) == ["2026-03-03"]
    await her.types("/pause", "/settings")
    await her.tap("Time zone: UTC")
    await stage.after(days=2)
    assert "I am a bot" in (await her.say("Nice")).text
    assert her.row.time_zone == "UTC"


async def test_a_calendar_about_one_period_cannot_answer_for_another(stage):
    her = await stage.joined()
    first, second = await her.say("/period 2026-01-10"), await her.say("/period 2026-02-08")
    await her.tap("Change the date", first)
    await her.tap("Change the date", second)
    await her.tap("28", first)
    assert starts(her) == ["2026-01-10", "2026-02-08"]


@pytest.mark.parametrize(
    ("choice", "start", "last_bleeding"),
    [
        ("It started on Tue, Feb 24", 24, 24),
        ("It started on Thu, Feb 26", 26, 26),
        ("Tue, Feb 24 was only spotting", 26, 26),
        ("Same period, still bleeding", 24, 26),
    ],
)
async def test_onsets_two_days_apart_are_never_a_cycle(stage, choice, start, last_bleeding):
    her = await stage.joined("2026-02-24")
    question = await her.say("/period 26 Feb")
    assert "Which is right?" in question.text and "They are two periods" not in question.buttons
    await her.tap(choice)
    assert [(each.start.day, each.last_bleeding.day) for each in her.cycles] == [(start, last_bleeding)]


async def test_bleeding_on_days_one_two_and_five_is_one_period(open_stage):
    stage = await open_stage(asking("bleeding"), files=FILES)
    her = await stage.joined("today")
    await stage.until("2026-03-03 20:00")
    await her.answer("Start", "Yes", 1, 1)
    await stage.until("2026-03-04 20:00")
    assert "last day was Tue, Mar 3" in (await her.answer("Start", "No")).text
    await stage.until("2026-03-06 21:00")
    await her.say("/period today")
    await her.tap("Same period, still bleeding")
    assert [(each.start.day, each.last_bleeding.day) for each in her.cycles] == [(2, 6)]
    assert her.has_survey()


async def test_a_period_that_began_before_she_was_asked_keeps_its_own_date(stage):
    her = await stage.joined("2026-02-03")
    await stage.until("2026-03-02T20:00")
    await her.answer("Start", "It started before today", "Yesterday")
    assert her.cycles[-1].start == date(2026, 3, 1)
    assert "still bleeding" in (await her.tap("Start")).text
    assert [prompt.status for prompt in her.prompts if prompt.rule == "premenstrual"] == ["cancelled"]


async def test_spotting_does_not_start_a_period(stage):
    her = await stage.joined()
    await her.say("/period")
    assert "does not start a period" in (await her.tap("Only spotting today")).text
    await stage.after(days=1)
    assert not her.prompts
    await her.say("/period today")
    assert starts(her) == ["2026-03-03"]
    await her.tap("It was only spotting")
    assert her.cycles == ()


async def test_an_end_long_after_the_known_start_asks_whether_it_was_a_new_period(stage):
    her = await stage.joined("2026-01-29")
    assert "all 33 days?" in (await her.say("/ended today")).text
    await her.tap("No, this was a new period")
    await her.say("26 Feb")
    assert "last day was" in her.heard("Noted")[-1].text
    assert [cycle.bleeding_days for cycle in her.cycles] == [None, 5]
    other = await stage.joined("2026-02-10")
    await other.types("/ended today", "yes")
    assert other.cycles[0].bleeding_days == 21


async def test_a_doubled_cycle_is_asked_about_and_does_not_move_the_forecast(stage):
    her = await stage.joined(length="Not sure")
    await report(her, 28, 56, 28, last=date(2026, 2, 20))
    question = her.heard("There are 56 days between")[-1]
    await stage.until("2026-03-20 20:00")
    assert abs((her.prompts[-1].forecast_median - date(2026, 3, 20)).days) <= 2
    await her.tap("Yes", question)
    await her.say("2025-12-26")
    assert [cycle.length for cycle in her.cycles] == [28, 28, 28, 28, None]


async def test_long_cycles_are_prompted_late_and_her_own_date_wins(stage):
    her = await stage.joined(length="Not sure")
    await report(her, 58, 62, 60, 61, last=date(2026, 1, 15))
    await stage.until("2026-03-24 21:00")
    first = her.prompts[0]
    assert first.rule == "premenstrual" and 50 <= her.cycles[-1].day(first.date) <= 59
    await her.say("/period today")
    assert her.cycles[-2].length == 68
    await her.say("/status")
    assert her.heard("Today is day 1 ")


async def test_after_150_silent_days_she_is_enrolled_and_no_forecast_is_past(stage):
    her = await stage.joined("2025-10-03")
    status = (await her.say("/status")).text
    assert "day 151" in status and "can't tell when" in status
    while not her.has_survey():
        await stage.after(hours=1)
    await her.tap("Start")
    assert "you can /pause" in (await her.tap("No")).text


async def test_a_pregnancy_is_no_cycle(stage):
    her = await stage.joined("2026-01-20")
    await her.say("/pause")
    await her.tap("I am pregnant")
    said = len(her.chat.messages)
    await stage.after(days=330)
    assert len(her.chat.messages) == said
    await her.say("/resume")
    assert "likely start" not in (await her.say("/status")).text
    await her.say("/period today")
    assert [cycle.length for cycle in her.cycles] == [None, None] and not her.heard("that I missed")


async def test_giving_a_pregnancy_pause_a_length_keeps_its_reason(stage):
    her = await stage.joined()
    for choice in ("I am pregnant", "For a month"):
        await her.say("/pause")
        await her.tap(choice)
    assert [(each.reason, str(each.resumes_on)) for each in stage.rows(Pause)] == [
        ("pregnancy", "2026-04-01")
    ]


async def test_a_period_apps_export_is_previewed_added_and_undone(stage):
    her = await stage.joined()
    days = [f"2026-{month}-{day},2,false,private note" for month in ("01", "02") for day in (10, 11, 12)]
    her.chat.send_document(
        "drip.csv", "\n".join(["date,bleeding.value,bleeding.exclude,note", *days]).encode()
    )
    assert "6 days of bleeding, from Sat, Jan 10 to Thu, Feb 12" in (await her.wait()).text
    assert stage.rows(BleedingReport) == []
    assert "Added 2 periods" in (await her.say("yep")).text
    assert [(cycle.bleeding_days, cycle.length) for cycle in her.cycles] == [(3, 31), (3, None)]
    await her.tap("Undo")
    assert her.cycles == ()
    her.chat.send_document("holiday.txt", b"nothing to see")
    assert "no period dates" in (await her.wait()).text


@pytest.mark.parametrize(
    ("choice", "periods", "spotting", "other"),
    [
        ("A period of its own", [17, 2], [], []),
        ("It was only spotting", [2], [17, 18, 19], []),
        ("Bleeding that is not a period", [2], [], [17, 18, 19]),
        ("No bleeding: those dates are wrong", [2], [], []),
        ("Cancel", [17], [], []),
    ],
)
async def test_days_of_bleeding_go_only_on_her_word(stage, choice, periods, spotting, other):
    her = await stage.joined("2026-02-17")
    await her.types("/ended 19 Feb", "/period today")
    assert "Tue, Feb 17 to Thu, Feb 19" in (await her.tap("It started on Mon, Mar 2")).text
    assert starts(her) == ["2026-02-17"]
    await her.tap(choice)
    with stage.study.database.snapshot() as session:
        history = open_diary(stage.study, session, her.code, lock=False).history
    assert [cycle.start.day for cycle in history.cycles] == periods
    assert sorted(day.day for day in history.spotting) == spotting
    assert sorted(day.day for day in history.other_bleeding) == other


async def test_a_sentence_about_spotting_leads_with_that_and_the_day_is_repeated(stage):
    her = await stage.joined()
    assert (await her.say("bit of spotting yesterday")).buttons[0] == "Spotting on Sun, Mar 1"
    assert "Spotting on Sun, Mar 1. Noted" in (await her.tap("Spotting on Sun, Mar 1")).text
    assert her.cycles == ()


async def test_a_tap_on_a_question_that_she_left_says_that_nothing_is_noted(stage):
    her = await stage.joined()
    calendar = await her.say("/period")
    await her.say("/status")
    await her.tap("Today", calendar)
    assert "nothing is noted" in her.toast and her.cycles == ()
