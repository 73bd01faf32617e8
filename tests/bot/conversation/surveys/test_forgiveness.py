from datetime import timedelta
from itertools import pairwise

import pytest

from scoring.library import Library
from storage.tables import Flag, InstrumentVersion, ItemAnswer, Response, Score
from tests.support.living import rule
from tests.support.short_study import FILES, asking

OWN = {
    "instruments/own.toml": """
id = "own"
title = "Own"
[[items]]
id = "signs"
kind = "multi"
text = "Which?"
options = [{ code = 1, label = "Cramps" }, { code = 2, label = "Nausea" }, { code = 3, label = "Aches" }]
[[items]]
id = "note"
kind = "text"
text = "Anything else?"
[[items]]
id = "often"
text = "How often?"
options = [{ code = 3, label = "Never" }, { code = 1, label = "Sometimes" }, { code = 0, label = "Always" }]
[[items]]
id = "took"
kind = "yes_no"
text = "Took anything?"
[[items]]
id = "steps"
kind = "number"
minimum = 0
maximum = 200000
text = "Steps?"
"""
}
RANDOM = 'times = 4\nmin_gap = "2h"'


def answers(stage):
    rows = stage.rows(ItemAnswer, ~ItemAnswer.superseded)
    return {row.item: row.missing_reason or row.text or row.value for row in rows if not row.sealed_text}


async def begun(open_stage, text=None, **options):
    stage = await open_stage(text or asking(), files=FILES | OWN, **options)
    her = await stage.joined()
    await stage.until("2026-03-02 20:00")
    await her.tap(her.last.buttons[0])
    return her


async def test_a_slip_on_the_last_question_is_changed_and_scores_flags_and_follow_ups_follow(
    open_stage, database_url
):
    more = rule("more", "score", 'instrument = "brief"; at_least = 7; after = "1h"', ask='"own"')
    her = await begun(open_stage, asking(more=more), url=database_url)
    stage = her.stage
    await her.answer(4, 4)
    await stage.after(minutes=30)
    assert "You answered: 4" in (await her.tap("Change last answer")).text
    assert "Strain: 5 " in (await her.tap("1")).text
    assert answers(stage) == {"ache": 4, "tired": 1}
    assert {each.scale: each.value for each in stage.rows(Score)} == {"total": 5, "screen_positive": 0}
    assert [each.superseded_at is not None for each in stage.rows(Flag)] == [True]
    assert [each.status for each in her.prompts] == ["completed", "cancelled"]
    await stage.after(hours=2)
    await her.tap("Change last answer")
    assert "no longer be changed" in her.toast


async def test_a_survey_reopened_and_left_closes_as_it_was(open_stage):
    her = await begun(open_stage)
    await her.answer(1, 2, "Change last answer")
    await her.stage.after(hours=1)
    assert [each.status for each in (*her.prompts, *her.stage.rows(Response))] == ["completed", "complete"]
    assert her.stage.rows(Score, Score.scale == "total")[0].value == 3 and not her.heard("reminder")


async def test_going_back_shows_each_answer_and_keeps_it(open_stage):
    her = await begun(open_stage, asking(ask='"own"'))
    await her.answer("Cramps", "Aches", "Done")
    await her.say("a long day")
    assert "You answered: a long day" in (await her.tap("Back")).text
    assert (await her.tap("Back")).buttons[:3] == ["✓ Cramps", "Nausea", "✓ Aches"]
    await her.answer("Keep this answer", "Keep this answer", "Never", "Yes", "Skip")
    assert answers(her.stage) == {"signs": "1;3", "often": 3, "took": 1, "steps": "skipped"}
    (note,) = her.stage.rows(ItemAnswer, ItemAnswer.item == "note")
    assert not note.superseded


async def test_options_are_shown_as_written_under_a_new_wording_version(open_stage):
    her = await begun(open_stage, asking(ask='"own"'))
    assert (await her.answer("Skip", "Skip")).buttons[:3] == ["Never", "Sometimes", "Always"]
    assert (await her.tap("Always")).buttons[:2] == ["Yes", "No"]
    (shown,), written = her.stage.rows(InstrumentVersion), Library(her.stage.folder).get("own")
    # As the first release numbered this instrument, when it showed the options by code.
    assert shown.version == written.version == "3a4312f884"
    assert len({shown.wording_version, written.wording_version, "31c067e91a"}) == 3


async def test_two_surveys_in_one_minute_are_told_apart(open_stage):
    her = await begun(open_stage, asking(more='[[rule]]\nid = "second"\nwhen = "daily"\nask = ["own"]'))
    assert her.heard("Check-in 1 of 2")


async def test_skipping_every_question_is_not_completing(open_stage):
    her = await begun(open_stage)
    await her.answer("Skip", "Skip")
    assert [(each.status, each.reason) for each in her.prompts] == [("partial", "all_skipped")]
    await her.answer("Change last answer", 1)
    assert [(each.status, each.reason) for each in her.prompts] == [("completed", None)]


async def test_after_a_typed_answer_the_next_question_is_the_last_message(open_stage):
    her = await begun(open_stage)
    await her.say("1")
    assert "How tired" in her.chat.messages[-1].text


@pytest.mark.telegram_only
async def test_what_she_typed_while_the_bot_was_down_counts_as_of_then(open_stage):
    event = '[[rule]]\nid = "event"\nwhen = "event"\nlabel = "Pill"\nexpires_after = "1h"\nask = ["own"]'
    her = await begun(open_stage, asking(more=event))
    stage = her.stage
    await stage.until("2026-03-02 23:50")
    await stage.stop()
    for typed in ("1", "2", "/log"):
        her.chat.say(typed)
    stage.clock.advance(timedelta(hours=9))
    await stage.start()
    await her.wait()
    await her.tap("Skip")
    assert [(each.instrument, each.date.day) for each in stage.rows(Response)] == [("brief", 2), ("own", 2)]
    assert (
        her.prompts[0].status == "completed" and f"{stage.rows(ItemAnswer)[-2].answered_at:%H:%M}" == "23:50"
    )


async def test_random_prompts_keep_their_gap_when_she_changes_her_hours_or_zone(open_stage):
    stage = await open_stage(asking("random", RANDOM), files=FILES)
    her = stage.invited()
    await her.types(f"/start {her.invite}", "I agree", "UTC", "20:00", "9:00-21:00", "Not sure", "28")
    changes = [("waking", "7:00-19:00"), ("zone", "Berlin"), ("waking", "10:00-23:00"), ("zone", "London")]
    for setting, value in changes * 8:
        her.chat.tap_data(f"setting:{setting}", her.last.id)
        await her.say(value)
        await stage.after(minutes=170)
    sent = sorted(each.sent_at for each in her.prompts if each.sent_at)
    # How many there are depends on her code, which is drawn at random.
    assert len(sent) >= 4 and min(later - earlier for earlier, later in pairwise(sent)) >= timedelta(hours=2)


async def test_her_waking_hours_are_never_her_quiet_hours(open_stage):
    stage = await open_stage(asking("random", RANDOM), files=FILES)
    her = stage.invited()
    await her.types(f"/start {her.invite}", "I agree", "UTC", "20:00", "22:30-07:30", "Not sure", "28")
    await stage.after(days=2)
    assert [each.silent for each in her.heard("Time for")] == [False] * 8


async def test_a_daily_recall_keeps_its_distance_when_she_flies_east(open_stage):
    stage = await open_stage(asking(), files=FILES)
    her = await stage.joined(zone="Los Angeles")
    await stage.until("2026-03-02 21:00", "America/Los_Angeles")
    her.chat.tap_data("setting:zone", her.last.id)
    await her.say("Tokyo")
    await stage.after(days=3)
    sent = [each for each in her.prompts if each.sent_at]
    assert [each.date.day for each in sent] == [2, 3, 4, 5]
    assert min(later.sent_at - earlier.sent_at for earlier, later in pairwise(sent)) >= timedelta(hours=12)


@pytest.mark.parametrize(
    ("language", "typed", "number"),
    [
        ("en", "1,200", 1200),
        ("es", "1.200", 1200),
        ("es", "1,5", 1.5),
        ("ar", "١٢٫٥", 12.5),
        ("hi", "१,२०,०००", 120000),
    ],
)
async def test_numbers_are_read_as_her_language_writes_them(open_stage, language, typed, number):
    her = await begun(open_stage, asking(ask='"own"', study=f'languages = ["{language}"]'))
    for _ in range(4):
        await her.tap(her.last.buttons[-1])
    await her.say(typed)
    assert answers(her.stage)["steps"] == number


async def test_a_number_among_words_is_offered_and_stored_only_when_tapped(open_stage):
    her = await begun(open_stage, asking(ask='"own"'))
    for _ in range(4):
        await her.tap(her.last.buttons[-1])
    for unclear in ("between 300 and 400", "about -5", "like 900000 steps"):
        assert "Do you mean" not in (await her.say(unclear)).text
    assert "Do you mean 1200?" in (await her.say("about 1,200 steps")).text
    assert "steps" not in answers(her.stage)
    await her.tap("1200")
    assert answers(her.stage)["steps"] == 1200
