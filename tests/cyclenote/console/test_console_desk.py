"""The queue, her answers, payments and the protocol's page."""

import csv
import io
import re
from datetime import timedelta

import pytest

from scheduler.record.safety import IN_A_SURVEY
from scheduler.study.workspace import open_study
from scheduler.tick import adopt_protocol
from storage.tables import AuditEntry, Flag, Participant, PaymentBalance, Prompt, Response, TeamMessage
from tests.support.console import hidden_value, served
from tests.support.studies import enrol
from tests.support.study_commands import DAILY, FREE_TEXT, live_a_day, study_with_every_kind_of_item
from tests.support.team_study import PAYMENT


@pytest.fixture
def desk(tmp_path, database_url):
    """She earned 5.35, has a message waiting, and wrote free text."""
    opened = study_with_every_kind_of_item(tmp_path / "study", database_url, rules=DAILY + PAYMENT)
    with opened as study, served(study) as console:
        console.code, console.ana = live_a_day(study), console.staff("coordinator", name="ana")
        console.page = f"/participants/{console.code}"
        yield console


def readings(console, action="read_text"):
    return [(each.actor, each.participant) for each in console.rows(AuditEntry, AuditEntry.action == action)]


def owed(console):
    return console.rows(PaymentBalance, PaymentBalance.currency == "GBP")[0].owed


def test_her_answers_are_shown_item_by_item_and_her_words_only_on_the_record(desk):
    words, page = " ".join(FREE_TEXT.split()), desk.ana.read(f"{desk.page}/answers")
    assert "How was your energy? High" in page and "Where did it hurt? Belly; Head" in page
    for path in (desk.page, "/queue", "/flags", f"{desk.page}/answers"):
        assert "月経" not in desk.ana.read(path)
    assert readings(desk) == []
    assert words in desk.ana.read(f"{desk.page}/answers?read={desk.rows(Response)[0].id}")
    assert words in desk.ana.read(f"/flags/{desk.rows(Flag, Flag.kind == 'text')[0].id}/text")
    assert readings(desk) == [("ana", desk.code)] * 2
    sent = desk.ana.read(f"{desk.page}/messages")
    assert "When am I paid?" in sent and "Every day completed" in sent
    assert readings(desk, "read_messages") == [("ana", desk.code)]


def test_the_queue_is_in_order_of_urgency_and_remembers_who_dealt_with_what(desk):
    study, ana = desk.study, desk.ana
    slipping, now = enrol(study), study.clock()
    with study.database.transaction() as session:
        copy = desk.rows(Prompt)[0].model_dump(exclude={"id"})
        session.add(Prompt(**copy | {"participant": slipping, "occasion": "x", "status": "expired"}))
        shared = {"participant": desk.code, "date": now.date(), "instrument": "psq_s", "scale": "total"}
        session.add(Flag(kind="screen", key="a", created_at=now - timedelta(days=30), **shared))
        session.add(Flag(kind="help", key="b", created_at=now + timedelta(hours=2), **shared))
    study.clock.advance(timedelta(hours=3))
    kinds = "Asked for help|Wrote to the team|Text to read|Positive screen|Slipping"
    assert re.findall(rf"P\w{{8}} ({kinds}) \D+ (\d+ \w+)", ana.read("/queue")) == [
        ("Asked for help", "60 minutes"),
        ("Wrote to the team", "3 hours"),
        ("Text to read", "3 hours"),
        ("Positive screen", "30 days"),
        ("Positive screen", "3 hours"),
        ("Slipping", "3 hours"),
    ]
    seen = hidden_value(ana.get(f"{desk.page}/messages"), "seen")
    with study.database.transaction() as session:
        late = {"sealed_text": study.keys.seal("And another thing"), "at": study.clock()}
        session.add(TeamMessage(participant=desk.code, status="waiting", **late))
    for _ in range(2):
        ana.submit(f"{desk.page}/messages", message="On Friday", seen=seen)
    assert len(desk.rows(TeamMessage, TeamMessage.author == "ana")) == 1
    ana.submit(f"/participants/{slipping}/notes", staff_note="Rang her")
    ana.submit(f"/flags/{desk.rows(Flag, Flag.kind == 'help')[0].id}/acknowledge", note="Spoke to the ward")
    waiting, done = ana.read("/queue"), ana.read("/queue?show=done")
    assert "Spoke to the ward" in done
    assert "Wrote to the team waiting under a minute 1 message" in waiting and "Slipping" not in waiting
    assert "Wrote to the team waited 3 hours 1 message Dealt with by ana" in done
    assert f"{slipping} Slipping" in done and "Rang her" in ana.read(f"/participants/{slipping}")


def test_a_payment_is_recorded_once_can_be_taken_back_and_is_exported(desk):
    ana, path, pay = desk.ana, f"{desk.page}/payment", {"currency": "GBP", "kind": "paid"}
    for _ in range(2):
        assert ana.submit(path, amount="2", once="a", note="=cmd()", **pay).status_code == 303
    assert owed(desk) == 335
    for amount, note in (("3.36", ""), ("-2.01", "slip"), ("-1", ""), ("two", "")):
        assert ana.submit(path, amount=amount, note=note, **pay).status_code == 400
    ana.submit(path, amount="-0.50", note="slip", **pay)
    tick = re.search(r'name="pay" value="([^"]*GBP[^"]*)"', ana.get("/payments").text)[1]
    ana.submit(path, amount="1", note="travel", currency="GBP", kind="adjustment")
    assert ana.submit("/payments", pay=tick, once="b").status_code == 303
    # A colleague had the same page open.
    assert "someone has just paid her" in ana.submit("/payments", pay=tick, once="c").text
    assert owed(desk) == 100

    def rows(name):
        text = ana.get(f"/payments/{name}.csv").content.decode("utf-8-sig")
        return [row for row in csv.DictReader(io.StringIO(text)) if row["currency"] == "GBP"]

    assert [(row["external_id"], row["earned"], row["paid"], row["owed"]) for row in rows("owed")] == [
        (f"clinic-{desk.code}", "6.35", "5.35", "1.00")
    ]
    assert [(row["amount"], row["note"]) for row in rows("paid")] == [
        ("2.00", "'=cmd()"), ("-0.50", "slip"), ("1.00", "travel"), ("3.85", ""),
    ]  # fmt: skip

    ana.submit(f"{desk.page}/withdraw", sure="yes", why="health")
    assert f"{desk.code} Owed £1.00" in ana.read("/queue")
    assert (
        desk.script("data:read").get("/api/v1/participants").json()["data"][0]["withdrawal_reason"]
        == "health"
    )
    admin = desk.staff()
    assert admin.submit(f"{desk.page}/erase", confirm=desk.code).status_code == 400 and desk.rows(Participant)
    admin.submit(f"{desk.page}/erase", confirm=desk.code, despite_owed="yes")
    assert desk.rows(Participant) == []


def test_the_protocol_is_in_plain_words_with_its_changes_and_without_its_secrets(empty):
    file, clock = empty.study.folder / "study.toml", empty.study.clock
    text = file.read_text(encoding="utf-8").replace('expires_after = "16h"', 'expires_after = "2d"', 1)
    text = text.replace("silence_days = 7", 'silence_days = 7\nwebhook = "https://example.org/hush"')
    text += '\n[[rule]]\nid = "weekly_mood"\nwhen = "weekdays"\ndays = "mon"\nask = "psq_s"\n'
    file.write_text(
        text + '[randomisation]\narms = ["a", "b"]\nblock_size = 14\nseed = 987654\n', encoding="utf-8"
    )
    clock.advance(timedelta(days=1))
    with open_study(empty.study.folder, clock) as edited:
        adopt_protocol(edited)
        with served(edited) as console:
            page = console.staff("analyst").read("/protocol")
    for said in (
        "Each day of her period",
        "It stays open for 2 days. A reminder comes after 2 hours.",
        "Symptom interference on days 1 to 3 (primary): the mean over cycle days 1 to 3",
        "Rule, daily dsi, expires after: from 16 hours to 2 days.",
        "Rule, weekly mood: added.",
        "Alerts, webhook: changed.",
    ):
        assert said in page
    assert not re.search(r"987654|hush|\b14\b|dsi_on", page)


def test_acknowledging_all_her_flags_leaves_words_that_nobody_has_read(desk):
    desk.ana.submit(f"{desk.page}/acknowledge", up_to=max(each.id for each in desk.rows(Flag)))
    assert [each.kind for each in desk.rows(Flag) if not each.acknowledged_at] == ["text"]


def test_a_typed_reply_is_not_thrown_away_by_the_other_button(desk):
    seen = hidden_value(desk.ana.get(f"{desk.page}/messages"), "seen")
    page = desk.ana.submit(f"{desk.page}/messages/close", message="Ring us today", seen=seen)
    assert page.status_code == 400 and "Ring us today" in page.text
    assert desk.rows(TeamMessage, TeamMessage.status == "waiting")


def test_an_open_urgent_flag_leads_to_her_answers_and_is_not_erased_unnoticed(desk):
    now, admin = desk.study.clock(), desk.staff()
    with desk.study.database.transaction() as session:
        about = {"kind": "help", "about": IN_A_SURVEY, "urgent": True, "key": "a"}
        session.add(Flag(participant=desk.code, date=now.date(), created_at=now, **about))
    assert f'href="{desk.page}/answers">See her answers' in admin.get("/queue").text
    assert admin.read(desk.page).count("urgent flag that nobody has acknowledged") == 2
    admin.submit(f"{desk.page}/erase", confirm=desk.code, despite_owed="yes")
    audit = admin.read("/audit")
    assert "an urgent flag was still open" in audit and desk.code not in audit
