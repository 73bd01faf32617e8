import asyncio
import json
from datetime import date

import pytest

from scheduler.people import enrolment
from storage.tables import Participant, Pause
from tests.support.console import served
from tests.support.short_study import FILES, asking

TRIAL = '[randomisation]\narms = ["pill", "placebo"]\nblock_size = 2\nseed = 1\n'


def fresh_code(stage, her):
    with stage.study.database.transaction() as session:
        return enrolment.invite_again(stage.study, session, her.code, "test").code


@pytest.mark.parametrize("typed", ["STOP", "/stop", "Unsubscribe.", "pls stop messaging me!"])
async def test_stop_stops_every_message_at_once(stage, typed):
    her = await stage.joined("today")
    await stage.until("2026-03-02 20:00")
    menu = await her.say(typed)
    assert menu.buttons == ["Resume check-ins", "Stop, and keep my answers", "Stop, and erase everything"]
    await stage.after(days=4)
    assert her.chat.messages[-1] is menu
    await her.tap("Resume check-ins")
    assert her.row.status == "active"


@pytest.mark.parametrize("is_new_invitation", [False, True])
async def test_she_rejoins_as_the_same_person_in_the_same_arm(open_stage, is_new_invitation):
    stage = await open_stage(asking(more=TRIAL), files=FILES)
    her = await stage.joined()
    arm = her.row.arm
    await her.say("/withdraw")
    await her.tap("Stop, and keep my answers")
    await stage.until("2026-03-09 09:00")
    code = stage.invited().invite if is_new_invitation else fresh_code(stage, her)
    text = (await her.say(f"/start {code}")).text
    assert "Welcome back" in text and "has ended" not in text
    await stage.until("2026-03-09 20:00")
    assert [(each.code, each.arm, each.ended_at) for each in stage.rows(Participant) if each.arm] == [
        (her.code, arm, None)
    ]
    assert [each.date.day for each in her.prompts if each.status != "cancelled"] == [9]


async def test_the_old_chat_is_told_that_her_diary_has_moved(stage):
    her, phone = await stage.joined(), stage.invited()
    await phone.say(f"/start {fresh_code(stage, her)}")
    assert "has moved to another account" in her.last.text


@pytest.mark.parametrize("blinded", [False, True])
async def test_her_data_is_also_a_page_and_a_blinded_study_withholds_her_arm(open_stage, blinded):
    stage = await open_stage(asking(more=f"{TRIAL}blinded = {str(blinded).lower()}"), files=FILES)
    her = await stage.joined("2026-02-20")
    await stage.until("2026-03-02 20:00")
    await her.answer("Start", 3, "Skip")
    await her.say("/mydata")
    page, everything = (each.file_bytes.decode() for each in her.chat.messages if each.file)
    assert "<dt>How bad are the cramps?</dt><dd>3</dd><dt>How tired are you?</dt><dd>No answer</dd>" in page
    assert "February 20, 2026" in page and json.loads(everything)["responses"]
    assert (her.row.arm in page) is (her.row.arm in everything) is (not blinded)
    assert ("blinded" in page) is ("blinded" in everything) is blinded


async def test_a_sentence_about_stopping_or_coming_back_gets_its_button(stage):
    her = await stage.joined()
    assert "Send STOP" in her.last.text and "Send STOP" in (await her.say("/help")).text
    reply = await her.say("I have had it with all this")
    assert "Send STOP" in reply.text and "Stop all check-ins" not in reply.buttons
    assert "Stop all check-ins" not in (await her.say("my period did not stop on friday")).buttons
    assert (await her.say("i dont want to do this anymore")).buttons[0] == "Stop all check-ins"
    assert her.row.status == "active"
    await her.tap("Stop all check-ins")
    assert her.row.status == "paused"
    await her.say("can I start again")
    await her.tap("Resume check-ins")
    assert her.row.status == "active"


@pytest.mark.parametrize(
    ("length", "back"),
    [("2 weeks", 16), ("for ten days", 12), ("until 20 March", 20), ("a while", None), ("yesterday", None)],
)
async def test_a_pause_lasts_as_long_as_she_typed(stage, length, back):
    her = await stage.joined()
    text = (await her.say(f"/pause {length}")).text
    assert [each.resumes_on for each in stage.rows(Pause)] == [back and date(2026, 3, back)]
    assert ("until you send /resume" in text) == (back is None)


@pytest.mark.parametrize("is_told", [True, False])
async def test_staff_choose_whether_she_is_told_that_they_withdrew_her(stage, is_told):
    her = await stage.joined()
    with served(stage.study) as console:
        form = {"sure": "yes", "why": "health", "tell": "yes" * is_told}
        await asyncio.to_thread(lambda: console.staff().submit(f"/participants/{her.code}/withdraw", **form))
    await stage.after(days=3)
    assert her.row.status == "withdrawn" and len(her.heard("The team has ended your part")) == is_told
    assert "side effects" not in her.chat.transcript()


@pytest.mark.parametrize(
    "typed", ["no me escribas más", "déjame en paz por favor", "quiero dejar el estudio"]
)
async def test_she_can_stop_in_spanish_in_the_middle_of_a_survey(open_stage, typed):
    stage = await open_stage(asking(study='languages = ["es"]'), files=FILES)
    her = await stage.joined()
    await stage.until("2026-03-02 20:00")
    await her.tap(her.last.buttons[0])
    await her.say(typed)
    assert her.row.status == "paused"


async def test_after_leaving_help_lists_only_what_still_works(stage):
    her = await stage.joined()
    await her.say("/withdraw")
    assert "fresh code" in (await her.tap("Stop, and keep my answers")).text
    text = (await her.say("/help")).text
    assert "/mydata" in text and "/period" not in text and "/resume" not in text


async def test_her_copy_shows_that_she_did_not_know(open_stage):
    options = '[{ code = 0, label = "Lo" }, { code = 1, label = "Hi" },'
    options += '{ code = 9, label = "Dunno", dont_know = true }]'
    own = f'id = "own"\ntitle = "Own"\nitems = [{{ id = "level", text = "Level?", options = {options} }}]'
    stage = await open_stage(asking(ask='"own"'), files={"instruments/own.toml": own})
    her = await stage.joined()
    await stage.until("2026-03-02 20:00")
    await her.answer(*["Start"] * her.has_survey(), "Dunno")
    await her.say("/mydata")
    assert "<dd>Dunno</dd>" in next(each.file_bytes.decode() for each in her.chat.messages if each.file)
