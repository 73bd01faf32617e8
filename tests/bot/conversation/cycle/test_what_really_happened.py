"""Lives that are not the textbook's, from the chat to the export."""

from datetime import date

import pytest

from bot.personal.data_page import data_files
from bot.personal.own_record import own_record
from research.exports.frames import study_frames
from research.exports.pages import read_page
from storage.tables import Flag, Response
from tests.support.short_study import FILES, asking

DSI = [2] * 10


def exported(stage, table, *columns):
    frame = study_frames(stage.study)[table]
    cells = frame[list(columns)].astype(object).where(frame[list(columns)].notna(), None)
    return [tuple(each.day if hasattr(each, "day") else each for each in row) for row in cells.to_numpy()]


async def test_after_a_late_report_yesterday_is_offered_and_earlier_days_have_a_reason(stage):
    her = await stage.joined("2026-02-10")
    await stage.until("2026-03-04 10:00")
    assert "This is about Tue, Mar 3." in (await her.say("/period 2 March")).text
    assert "Were you still bleeding on Tue, Mar 3?" in (await her.tap("Start")).text
    await her.answer("Yes", *DSI)
    await stage.until("2026-03-04 20:00")
    await her.answer("Start", "Yes", *DSI, "No change")
    assert exported(stage, "daily", "date", "bleeding", "bleeding_days_late", "late", "missing_reason") == [
        (2, True, 2, None, "reported_late"),
        (3, True, 1, True, None),
        (4, True, 0, False, None),
    ]
    assert set(exported(stage, "scores", "date", "late")) == {(3, True), (4, False)}
    assert own_record(stage.study, her.code, "en").reported_late == {
        date(2026, 2, 10),
        date(2026, 3, 2),
        date(2026, 3, 3),
    }


async def test_an_evenings_diary_is_open_the_next_morning_and_keeps_its_day(stage):
    her = await stage.joined("today")
    await stage.until("2026-03-03 11:00")
    assert "This is about Mon, Mar 2." in (await her.tap("Start")).text
    await her.answer(*DSI)
    assert {each.date for each in stage.rows(Response)} == {date(2026, 3, 2)}


async def test_days_of_silence_stay_unknown_and_bring_fewer_messages(stage):
    her = await stage.joined("today")
    said = len(her.chat.messages)
    await stage.until("2026-03-11 20:00")
    assert len(her.chat.messages) - said <= 10
    await her.answer("Start", "No")
    assert her.heard("What was the last day of bleeding?")
    days = exported(stage, "daily", "date", "bleeding", "phase")
    assert days == [(2, True, "menstrual"), *((day, None, None) for day in range(3, 11)), (11, False, None)]
    columns = ("bleeding_days", "bleeding_days_at_least", "bleeding_days_at_most")
    assert exported(stage, "cycles", *columns) == [(None, 1, 9)]
    await her.say("5 March")
    assert exported(stage, "cycles", *columns) == [(4, 4, 4)]


async def test_a_yes_after_days_unasked_is_approximate_until_she_dates_it(stage):
    her = await stage.joined("2026-02-02")
    await stage.until("2026-03-02 20:00")
    await her.answer("Start", "Yes")
    assert exported(stage, "cycles", "start", "start_exact", "length_exact") == [
        (2, True, False),
        (2, False, None),
    ]
    await her.tap("Yes, Mon, Mar 2 was the first day", her.heard("very first day")[0])
    assert exported(stage, "cycles", "start", "start_exact", "length_exact") == [
        (2, True, True),
        (2, True, None),
    ]


async def test_the_one_tap_question_stops_as_she_goes_silent_and_returns_with_her(stage):
    her = await stage.joined("2026-02-10")
    await stage.until("2026-03-14 09:00")
    asked = len(her.heard("has it started"))
    assert 1 <= asked <= 3
    await her.say("/status")
    await stage.after(days=3)
    assert len(her.heard("has it started")) > asked


async def test_a_long_cycle_that_she_confirms_is_within_her_next_range(stage):
    her = await stage.joined("2025-10-26")
    await her.types("/period 2025-11-23", "/period 2025-12-22", "/period today")
    await her.tap("No", her.heard("There are 70 days")[0])
    await stage.until("2026-04-05 20:00")
    assert (her.prompts[-1].forecast_late - date(2026, 3, 2)).days >= 70


async def test_pregnancy_bleeding_and_loss(stage):
    her = await stage.joined("2026-01-25")
    await stage.until("2026-03-02 20:00")
    await her.tap("Start")
    assert "pause" in (await her.say("I'm pregnant")).text and her.row.status == "active"
    await her.tap("I am pregnant")
    await stage.until("2026-03-20 09:00")
    assert (
        "contact a midwife or doctor today"
        in (await her.say("I'm pregnant and I started bleeding today")).text
    )
    reply = await her.say("/period today")
    assert "contact a midwife or doctor today" in reply.text and "not a period" in reply.text
    await stage.after(days=1)
    assert "so sorry" in (await her.say("I lost the pregnancy")).text
    await her.tap("I am no longer pregnant")
    await her.types("/resume", "/period today", "no")
    said = len(her.chat.messages)
    await stage.after(days=27)
    assert len(her.chat.messages) == said and stage.rows(Response) == []
    await her.types("/period today", "yes")
    assert exported(stage, "cycles", "length", "interrupted", "pregnancy") == [
        (None, True, True),
        (None, False, False),
    ]
    days = exported(stage, "daily", "date", "bleeding", "other_bleeding", "pregnant")
    assert days[:2] == [(20, False, True, True), (21, False, True, False)]


async def test_a_bleed_first_taken_for_a_period_can_become_the_end_of_a_pregnancy(stage):
    her = await stage.joined("2025-12-20")
    await her.types("/period yesterday", "it was a miscarriage")
    assert "Was that a period?" in (await her.tap("I am no longer pregnant")).text
    await her.tap("No")
    await stage.after(days=2)
    assert [cycle.interrupted for cycle in her.cycles] == [True] and not her.heard("Time for")


async def test_back_from_a_pause_she_may_still_be_pregnant_or_have_slipped(stage):
    for choice, is_interrupted in (("I am still pregnant", True), ("I tapped that by mistake", False)):
        her = await stage.joined("2026-02-20")
        await her.say("/pause")
        await her.tap("I am pregnant")
        await stage.after(days=1)
        await her.say("/resume")
        await her.tap(choice)
        assert her.cycles[0].interrupted is is_interrupted
        assert ("midwife" in (await her.say("/period")).text) is is_interrupted


async def test_spotting_ends_a_period_and_is_in_the_export_and_her_record(stage):
    her = await stage.joined("today")
    await stage.until("2026-03-03 20:00")
    await her.answer("Start", "Only spotting")
    assert exported(stage, "daily", "date", "bleeding", "spotting") == [(2, True, False), (3, False, True)]
    assert own_record(stage.study, her.code, "en").spotting == {date(2026, 3, 3)}


@pytest.mark.parametrize(
    ("choice", "periods", "days"),
    [("It was only spotting", [], [(2, False, True)]), ("It was my period", [2], [(2, True, False)])],
)
async def test_spotting_on_the_day_of_an_onset_is_asked_about(stage, choice, periods, days):
    her = await stage.joined("2026-02-10")
    await her.types("/period today", "oh wait no its only spotting sorry")
    assert "Which is right?" in (await her.answer("Only spotting", "Today")).text
    await her.tap(choice)
    assert [cycle.start.day for cycle in her.cycles[1:]] == periods
    told = exported(stage, "daily", "date", "bleeding", "spotting")
    assert [(day, bool(bled), spotted) for day, bled, spotted in told] == days


@pytest.mark.parametrize(
    ("day", "choice", "bled"),
    [
        (3, "Spotting; it started on Wed, Mar 4", [4, 5, 6]),
        (5, "It was only spotting", [3, 4, 6]),
        (6, "Spotting; it ended on Thu, Mar 5", [3, 4, 5]),
    ],
)
async def test_one_day_of_a_period_can_become_spotting_and_come_back(stage, day, choice, bled):
    def days(column):
        return [day for day, holds in exported(stage, "daily", "date", column) if holds]

    her = await stage.joined("2026-02-10")
    await stage.until("2026-03-08 10:00")
    await her.types("/period 3 March", "/ended 6 March", "one of those days was not real flow")
    await her.tap("Only spotting")
    await her.say(f"{day} March")
    await her.tap(choice)
    assert (days("bleeding"), days("spotting")) == (bled, [day])
    await her.tap("Undo")
    assert (days("bleeding"), days("spotting")) == ([3, 4, 5, 6], [])


async def test_a_day_is_a_period_or_other_bleeding_and_never_both(stage):
    her = await stage.joined("2026-02-10")
    await her.types("/period today", "that was from my smear test")
    await her.answer("Something else", "Bleeding that is not a period", "Today", "None of it was a period")
    assert len(her.cycles) == 1 and exported(stage, "daily", "bleeding", "other_bleeding") == [(False, True)]
    await her.say("/period today")
    assert exported(stage, "daily", "bleeding", "other_bleeding") == [(True, False)]


async def test_an_end_goes_to_the_period_that_it_belongs_to(stage):
    her = await stage.joined("2026-02-10")
    await her.types("/period today", "/ended 14 February")
    assert [cycle.bleeding_days for cycle in her.cycles] == [5, None]


@pytest.mark.parametrize("sentence", ["I had it from 20 to 24 February", "had it 20th to the 24th of Feb"])
async def test_of_a_run_of_days_the_first_is_offered_as_the_onset(stage, sentence):
    her = await stage.joined()
    assert (await her.say(sentence)).buttons[0] == "My period started on Fri, Feb 20"


async def test_a_number_that_is_on_no_button_is_not_taken_for_its_code(stage):
    her = await stage.joined("2026-02-10")
    while not her.heard("Time for"):
        await stage.after(days=1)
        if "No" in her.last.buttons:
            await her.tap("No")
    await her.answer("Start", "No")
    question = her.last.text
    assert question in (await her.say("2")).text and "Please tap one of the buttons" in her.last.text
    assert question not in (await her.say(her.last.buttons[1])).text


@pytest.mark.parametrize("correction", ["It was only spotting", "Undo"])
async def test_someone_with_no_periods_is_as_before_a_slip(stage, correction):
    her = stage.invited()
    await her.types(f"/start {her.invite}", "I agree", "UTC", "20:00", "I have no periods", "/period today")
    assert her.row.has_periods and "see a doctor" in her.last.text
    await her.tap(correction)
    await stage.after(days=30)
    assert not her.row.has_periods and not her.heard("Time for")


async def test_undoing_an_onset_closes_its_diary(stage):
    her = await stage.joined()
    await stage.until("2026-03-02 20:00")
    await her.say("/period today")
    await her.answer("Start", 3)
    await her.tap("Undo", her.heard("Noted")[0])
    await stage.after(days=1)
    assert [each.status for each in her.prompts] == ["cancelled"] and not her.heard("reminder")
    assert exported(stage, "responses", "date") == []


async def in_the_menopause_study(open_stage, last_period):
    stage = await open_stage(template="menopause")
    her = stage.invited()
    await her.types(f"/start {her.invite}", "I agree", "UTC", "19:00", last_period)
    await stage.until("2026-03-30 19:00")
    await her.answer("Start", "A period", "No")
    assert "On which day did it start?" in her.last.text
    return her


async def test_a_bleed_after_fourteen_months_gets_advice_and_makes_no_cycle_length(open_stage):
    her = await in_the_menopause_study(open_stage, "2025-01-10")
    assert her.heard("please see a doctor") and her.stage.rows(Flag, Flag.kind == "safety")
    await her.say("24 March")
    assert exported(her.stage, "cycles", "start", "length", "interrupted") == [
        (10, None, True),
        (24, None, False),
    ]
    assert exported(her.stage, "daily", "date", "days_since_period")[-1] == (30, 6)


async def test_a_period_that_she_cannot_date_stops_the_count_of_days_without_one(open_stage):
    her = await in_the_menopause_study(open_stage, "2025-12-01")
    await her.tap("Not sure")
    assert not her.heard("see a doctor soon")
    assert exported(her.stage, "daily", "date", "days_since_period")[-1] == (30, None)


async def test_a_check_in_at_half_past_midnight_is_about_the_day_she_is_ending(open_stage):
    stage = await open_stage(asking("bleeding"), files=FILES)
    her = await stage.joined("today", time="00:30")
    for night, answers in ((3, [1, 1]), (4, ["Yes", 1, 1]), (5, ["No"])):
        await stage.until(f"2026-03-0{night} 00:30")
        assert f"Mar {night - 1}" in her.last.text
        await her.answer("Start", *answers)
    assert exported(stage, "cycles", "start", "bleeding_days") == [(2, 2)]
    assert [each.date.day for each in stage.rows(Response)] == [2, 3]


async def test_a_pregnancy_is_never_taken_for_lost_and_a_clinician_is_told_of_it(stage):
    her = await stage.joined("2026-02-01")
    await her.say("/pause")
    await her.tap("I am pregnant")
    for news in ("had my scan today, baby is fine!", "some brown spotting, is the baby ok?"):
        assert "ended" not in (await her.say(news)).text and "midwife" in her.last.text
    await stage.until("2026-04-02 10:00")
    await her.types("/period today", "I lost the baby")
    await her.tap("I am no longer pregnant")
    await stage.until("2026-04-09 10:00")
    await her.say("it finally stopped")
    assert "need no last day" in (await her.tap("My period ended")).text
    record = own_record(stage.study, her.code, "en")
    assert (record.pregnant, record.pregnancy_over) == ({date(2026, 3, 2)}, {date(2026, 4, 2)})
    assert b"End of pregnancy reported" in data_files(stage.study, her.code, "en").page


async def test_she_can_say_that_a_long_period_goes_on_and_is_pointed_to_care(stage):
    her = await stage.joined("2026-03-02")
    await stage.until("2026-03-17 10:00")
    await her.say("day 16 and it is not letting up")
    await her.tap("I have been bleeding since Mon, Mar 2")
    assert her.heard("telling a doctor")
    assert [(each.start.day, each.last_bleeding.day) for each in her.cycles] == [(2, 17)]
    await her.say("/ended today")
    assert len(her.heard("telling a doctor")) == 2


async def test_a_period_that_comes_back_is_the_same_period(stage):
    her = await stage.joined("2026-03-02")
    await stage.until("2026-03-05 10:00")
    assert "doctor" not in (await her.say("/ended 3 March")).text
    await her.say("its back and heavy")
    await her.tap("It is back today")
    assert [(each.start.day, each.last_bleeding.day, each.ended) for each in her.cycles] == [(2, 5, False)]


async def test_start_undoes_stop(stage):
    her = await stage.joined()
    await her.types("STOP", "start")
    assert her.row.status == "active"


async def test_one_missed_evening_does_not_end_the_diary_of_a_long_period(stage):
    her = await stage.joined("2026-02-22")
    await her.say("still going")
    await her.tap("I have been bleeding since Sun, Feb 22")
    await stage.until("2026-03-09 10:00")
    assert [each.date.day for each in her.prompts if each.rule == "daily_dsi" and each.sent_at][-1] == 5


async def test_an_end_long_after_the_last_known_bleeding_is_asked_about(stage):
    her = await stage.joined("2026-02-20")
    assert "Did you bleed for all 11 days?" in (await her.say("/ended today")).text


async def test_a_day_inside_her_open_period_is_offered_as_its_end(stage):
    her = await stage.joined("2026-02-25")
    await her.say("it finished yesterday")
    await her.tap("My period ended on Sun, Mar 1")
    assert [cycle.bleeding_days for cycle in her.cycles] == [5]


async def test_a_part_of_a_date_to_come_is_not_offered(stage):
    her = await stage.joined()
    assert (await her.say("I am away until the 20th of April")).buttons[0] == "My period started"


@pytest.mark.parametrize(
    ("typed", "tapped", "fifth"),
    [("bleeding again", "It is back today", False), ("/period today", "Same period, still bleeding", None)],
)
async def test_a_break_in_a_period_is_shown_as_bleeding_nowhere(open_stage, typed, tapped, fifth):
    stage = await open_stage(asking("bleeding"), files=FILES)
    her = await stage.joined("today")
    await stage.until("2026-03-03 20:00")
    await her.answer("Start", "Yes", 1, 1)
    await stage.until("2026-03-04 20:00")
    await her.answer("Start", "No")
    await stage.until("2026-03-06 21:00")
    await her.say(typed)
    await her.tap(tapped)
    await her.types("/ended today", "/history")
    assert her.heard("5 days from first to last, with a break")
    daily = {row["date"][-1]: row for row in read_page(stage.study, "daily").rows}
    assert [daily[day]["bleeding"] for day in "23456"] == [True, True, False, fifth, True]
    assert [daily[day]["bleeding_days_late"] for day in "3456"] == [0, None, None, 0]
    record = own_record(stage.study, her.code, "en")
    assert record.breaks == {date(2026, 3, 4): False, date(2026, 3, 5): fifth} and not record.reported_late


async def test_a_pregnancy_tapped_by_mistake_leaves_no_flag_standing(stage):
    her = await stage.joined()
    await her.say("/pause")
    await her.tap("I am pregnant")
    await her.types("/period today", "im not pregnant")
    assert "tell me with /period" in (await her.tap("I tapped that by mistake")).text
    assert [flag.superseded_at is not None for flag in stage.rows(Flag)] == [True]


@pytest.mark.parametrize(("told_on", "known_days", "late"), [(13, 4, 0), (20, 1, None)])
async def test_a_start_that_she_takes_back_stays_a_day_of_bleeding_only_if_told_that_day(
    stage, told_on, known_days, late
):
    her = await stage.joined("2026-02-10")
    await stage.until(f"2026-03-{told_on} 10:00")
    noted = await her.say("/period 13 march")
    await stage.until("2026-03-20 11:00")
    await her.tap("Change the date", noted)
    await her.say("10 march")
    assert exported(stage, "cycles", "bleeding_days_at_least")[-1] == (known_days,)
    assert dict(exported(stage, "daily", "date", "bleeding_days_late")).get(13) == late
