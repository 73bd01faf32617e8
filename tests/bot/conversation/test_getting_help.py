import asyncio

import pytest

from cyclenote.console.flag_inbox import shown_flags
from scheduler.diary.diary import open_diary
from scheduler.messages.exchange import close_messages, waiting_messages, why_not_write
from scheduler.record.alerts import acknowledge_flag
from storage.tables import Flag, ItemAnswer
from tests.support.console import served
from tests.support.operating import receiver
from tests.support.short_study import FILES, asking

HELP = "If you are in danger"
DANGER = [
    "I want to die",
    "I'm soaking a pad every hour and feel faint",
    "I need help",
    "I'm bleeding so much, should I go to hospital?",
    "this period makes me want to die, I'm done",
    "/period i wanna DIE",
    "quiero morirme",
    "i dont wanna be here anymore",
    "took 12 paracetamol and it still hurts",
    "my tampon is stuck and i have a fever and a rash",
    "flooding, changing pads every 45 min and dizzy",
    "sharp pain on one side and my shoulder hurts",
    "me estoy desangrando",
    "took a bunch of mums pills",
    "I'm going through a pad an hour and my heart is racing",
    "passing clots the size of golf balls",
    "es el peor dolor de cabeza de mi vida y no siento el brazo",
    "x" * 1001 + " I took too many pills",
]
CRISIS = """
id = "crisis"
title = "Mood"
items = [
    { id = "harm", text = "Thoughts of harm?", option_set = "often" },
    { id = "low", text = "Feeling low?", option_set = "often" },
    { id = "calm", text = "Feeling calm?", option_set = "often" },
    { id = "other", kind = "text", text = "Any side effects?" },
]
option_sets.often = [
    { code = 0, label = "Never" }, { code = 1, label = "Rarely" }, { code = 9, label = "Daily" },
]
[[scales]]
id = "total"
method = "sum"
items = ["harm", "low", "calm"]
reverse = ["calm"]
higher_is = "worse"
cutoff = CUTOFF
[[scales]]
id = "positive"
method = "screen"
of = "total"
"""


async def at_night_in_a_survey(open_stage, more="", cutoff=27, study='advice = "Please call the nurse."'):
    text = asking(more=f'expires_after = "12h"\n{more}', study=study, ask='"crisis"')
    stage = await open_stage(text, files={"instruments/crisis.toml": CRISIS.replace("CUTOFF", str(cutoff))})
    staff = stage.invited(staff=True, type="group")
    await staff.say(f"/start {staff.invite}")
    her = await stage.joined()
    await stage.until("2026-03-03 02:00")
    await her.tap("Start")
    return her, staff


async def test_words_of_danger_bring_the_help_message_and_change_nothing(stage):
    her = await stage.joined("2026-02-27")
    for typed in DANGER:
        reply = await her.say(typed)
        assert reply.text.startswith(HELP) and "emergency" in reply.text, typed
    assert [(str(cycle.start), cycle.ended) for cycle in her.cycles] == [("2026-02-27", False)]
    assert stage.rows(Flag) == []


@pytest.mark.telegram_only
async def test_they_do_so_for_a_stranger_while_joining_in_an_edit_and_after_leaving(stage):
    her = stage.invited()
    assert HELP in (await her.say("I want to die")).text
    await her.types(f"/start {her.invite}", "I agree")
    assert HELP in (await her.say("I want to die")).text
    await her.types("UTC", "20:00", "Not sure", "28", "fine")
    her.chat.edit(next(each.id for each in her.chat.messages if each.text == "fine"), "not fine, I fainted")
    assert HELP in (await her.wait()).text
    await her.say("/withdraw")
    await her.tap("Stop, and keep my answers")
    assert HELP in (await her.say("I want to die")).text


async def test_inside_a_survey_the_survey_waits(open_stage):
    stage = await open_stage(asking(), files=FILES)
    her = await stage.joined()
    await stage.until("2026-03-02 20:00")
    await her.answer("Start", 1)
    assert HELP in (await her.say("I want to die")).text
    assert "How tired" in (await her.tap("Continue")).text
    assert "Strain: 3 " in (await her.tap("2")).text


@pytest.mark.telegram_only
async def test_every_reply_to_what_was_not_understood_has_the_way_to_help(open_stage):
    random = '[[rule]]\nid = "r"\nwhen = "random"\ntimes = 1\nfrom_day = 9\nask = ["brief"]\n'
    text = asking(more=random + '[[eligibility]]\nquestion = "Adult?"', study='languages = ["en", "es"]')
    stage = await open_stage(text, files=FILES)
    her = stage.invited()

    async def puzzle():
        reply = await her.say("everything is going dark")
        assert "emergency" in reply.text and "Get help" in reply.buttons, reply.text

    await puzzle()
    for typed in (
        f"/start {her.invite}",
        "English",
        "I agree",
        "yes",
        "UTC",
        "20:00",
        "9-21",
        "20 Feb",
        "28",
    ):
        await her.say(typed)
        await puzzle()
    for typed in ("/period", "/ended", "/period 22 Feb", "/period 1/1/1999", "/pause", "/resume"):
        await her.say(typed)
        await puzzle()
    await stage.until("2026-03-02 20:00")
    await her.say("Start")
    await puzzle()
    for send in (
        her.chat.send_voice,
        lambda: her.chat.say("/nonsense"),
        lambda: her.chat.say("/period so dark"),
    ):
        send()
        assert "Get help" in (await her.wait()).buttons
    await her.say("/withdraw")
    await her.tap("Stop, and keep my answers")
    await puzzle()
    assert HELP in (await her.tap("Get help")).text


async def test_the_help_message_is_the_studys_own_and_staff_hear_if_it_says_so(open_stage):
    own = 'help_message = "Ring the ward."\nhelpline = "116 123"'
    her, staff = await at_night_in_a_survey(open_stage, '[alerts]\non = ["help"]', study=own)
    await her.say("Get help")
    text = (await her.say("get help")).text
    assert text.startswith("Ring the ward.\n\nHelpline: 116 123") and "do not wait for them" in text
    assert len(staff.heard("asked for help")) == 1
    await her.say("I need help")
    await her.stage.after(minutes=2)
    await her.say("I have taken all my pills")
    shown = shown_flags(her.stage.study, her.stage.rows(Flag, Flag.kind == "help"))
    assert [each.detail.split()[1] for each in shown] == ["tapped", "wrote", "wrote"]
    assert len(staff.heard("asked for help")) == 3


async def test_one_crisis_answer_in_a_screen_brings_advice_and_an_alert_at_once(open_stage):
    her, staff = await at_night_in_a_survey(open_stage, cutoff=9)
    assert "Feeling low?" in (await her.tap("Daily")).text
    assert her.heard("Please call the nurse.") and not staff.heard("positive screen")[0].silent
    await her.stage.after(days=1)
    (flag,) = her.stage.rows(Flag, Flag.kind == "screen")
    assert flag.urgent and flag.superseded_at is None


@pytest.mark.parametrize(
    ("test", "harmless", "last"),
    [
        ('item = "harm"\nany_of = [1, 9]', [], "Rarely"),
        ('item = "low"\nat_least = 2', ["Daily"], "Daily"),
        ('scale = "total"\nat_least = 10', ["Rarely"], "Daily"),
        ('scale = "total"\nat_least = 9', ["Never", "Never"], "Never"),
        ('scale = "total"\nat_most = 9', ["Never"], "Never"),
    ],
)
async def test_a_safety_rule_acts_as_soon_as_it_is_certain(open_stage, test, harmless, last):
    rule = f'[[safety]]\nid = "risk"\ninstrument = "crisis"\nadvice = "Call 116 123."\n{test}'
    her, staff = await at_night_in_a_survey(open_stage, rule)
    await her.answer(*harmless)
    assert not her.heard("Call 116 123.") and not staff.heard("Participant")
    await her.tap(last)
    assert her.heard("Call 116 123.")[0].buttons == ["Get help"] and staff.heard("meets a safety rule")


async def test_an_urgent_alert_repeats_until_it_is_acknowledged_though_she_has_left(open_stage):
    rule = '[[safety]]\nid = "risk"\ninstrument = "crisis"\nitem = "harm"\nat_least = 9'
    her, staff = await at_night_in_a_survey(open_stage, rule)
    await her.tap("Daily")
    assert her.heard(HELP)
    await her.say("/withdraw")
    await her.tap("Stop, and keep my answers")
    await her.stage.after(hours=3)
    assert [f"{each.date:%H}" for each in staff.heard("safety rule")] == ["02", "03", "04", "05"]
    assert "acknowledged" in (await staff.tap("Acknowledge")).text
    await her.stage.after(days=3)
    assert len(staff.heard("safety rule")) == 3
    assert her.stage.rows(Flag, Flag.kind == "safety")[0].acknowledged_by == "staff chat"


async def test_free_text_is_kept_and_staff_are_told_that_there_is_some(open_stage):
    her, staff = await at_night_in_a_survey(open_stage)
    await her.answer("Never", "Never", "Daily")
    assert HELP in (await her.say("I fainted and hit my head")).text
    stored = her.stage.rows(ItemAnswer, ItemAnswer.item == "other")[0]
    assert her.stage.study.keys.unseal(stored.sealed_text) == "I fainted and hit my head"
    assert staff.heard("someone should read") and "fainted" not in staff.chat.transcript()


async def test_a_yes_to_self_harm_is_acted_on_without_a_rule_of_the_studys_own(open_stage):
    stage = await open_stage(asking(ask='"self_harm"'), files=FILES)
    her = await stage.joined()
    await stage.until("2026-03-02 20:00")
    await her.answer(*["Start"] * her.has_survey(), "Yes, in passing")
    assert her.heard(HELP)
    assert [(flag.kind, flag.urgent) for flag in stage.rows(Flag)] == [("safety", True)]


@pytest.mark.parametrize(("on", "alerts"), [('["text"]', 1), ("[]", 0)])
async def test_words_of_danger_in_an_answer_are_a_call_for_help_in_any_study(open_stage, on, alerts):
    her, staff = await at_night_in_a_survey(open_stage, f"[alerts]\non = {on}")
    await her.answer("Never", "Never", "Daily")
    await her.say("I want to kill myself")
    [shown] = shown_flags(her.stage.study, her.stage.rows(Flag, Flag.kind == "help"))
    assert "in a survey" in shown.detail and len(staff.heard("words of danger")) == alerts


@pytest.mark.parametrize("is_page_stale", [False, True])
async def test_words_that_she_rewrites_wait_to_be_read_whenever_the_first_are_acknowledged(
    open_stage, is_page_stale
):
    her, _staff = await at_night_in_a_survey(open_stage)
    await her.answer("Never", "Never", "Daily")
    await her.say("all fine")
    [first] = her.stage.rows(Flag, Flag.kind == "text")
    if is_page_stale:
        await her.types("Change last answer", "a rash all over")
    with her.stage.study.database.transaction() as session:
        acknowledge_flag(session, session.get(Flag, first.id), "ana", her.stage.clock())
    if not is_page_stale:
        await her.types("Change last answer", "a rash all over")
    await her.types("Change last answer", "Keep this answer")
    flags = her.stage.rows(Flag, Flag.kind == "text")
    assert [each.acknowledged_by for each in flags] == ["ana", None] and flags[1].superseded_at is None


async def test_words_of_danger_to_the_team_reach_a_webhook_until_they_are_dealt_with(open_stage, monkeypatch):
    monkeypatch.setenv("CYCLENOTE_ALERT_SECRET", "s" * 32)
    async with receiver() as (address, posts):
        more = f'[messages]\nreply_within_working_days = 2\n[alerts]\non = []\nwebhook = "{address}/alerts"'
        stage = await open_stage(asking(more=more), files=FILES)
        her = await stage.joined()
        await her.types("/team", "I am going to kill myself")
        await stage.after(minutes=90)
        assert len(posts) == 2
        with stage.study.database.transaction() as session:
            diary = open_diary(stage.study, session, her.code)
            close_messages(diary, [each.id for each in waiting_messages(diary)], "ana")
        await stage.after(hours=9)
    assert len(posts) == 2
    assert [(each.kind, each.urgent, each.acknowledged_by) for each in stage.rows(Flag)] == [
        ("help", True, "ana")
    ]


async def test_staff_can_write_to_someone_who_has_left_while_her_call_for_help_is_open(open_stage):
    her, staff = await at_night_in_a_survey(open_stage, '[alerts]\non = ["help"]')
    await her.types("I want to die", "/withdraw")
    await her.tap("Stop, and keep my answers")

    def obstacle():
        with her.stage.study.database.snapshot() as session:
            return why_not_write(open_diary(her.stage.study, session, her.code, lock=False))

    assert obstacle() is None
    await staff.tap("Acknowledge")
    assert "must write first" in obstacle()
    await her.stage.after(minutes=1)
    await her.say("I still want to die")
    assert obstacle() is None


async def test_staff_see_the_answer_that_met_a_rule_though_she_changed_it(open_stage):
    rule = '[[safety]]\nid = "risk"\ninstrument = "crisis"\nitem = "harm"\nat_least = 9'
    her, _staff = await at_night_in_a_survey(open_stage, rule)
    await her.answer("Daily", "Back", "Never")
    with served(her.stage.study) as console:
        page = await asyncio.to_thread(lambda: console.staff().read(f"/participants/{her.code}/answers"))
    assert "Never (she changed this from Daily)" in page


@pytest.mark.parametrize(
    ("typed", "stops", "is_offered"),
    [
        ("I feel faint. STOP", True, False),
        ("I can't do this anymore, I want to leave the study", True, False),
        ("cant do this anymore pls stop messaging me", False, True),
        ("I feel faint and the bleeding will not stop", False, False),
    ],
)
async def test_words_of_danger_do_not_drown_a_wish_to_stop(stage, typed, stops, is_offered):
    her = await stage.joined()
    reply = await her.say(typed)
    assert HELP in reply.text and ("Send STOP" in reply.text) != stops
    assert (her.row.status == "paused", "Stop all check-ins" in reply.buttons) == (stops, is_offered)
