"""What is due and not happening shows on /healthz, in metrics, the log, the console and the staff chat."""

import asyncio
from datetime import timedelta

import pytest

from bot import worker
from bot.channels.telegram import account, webhook
from bot.channels.telegram.account import Account
from bot.delivery import settling
from bot.delivery.alert_webhook import post_alert
from bot.monitoring import alarms
from bot.monitoring.monitor import Monitor
from bot.worker import running
from cyclenote.serving import address_of, listen, serving, web_app
from storage.backup.restored import note_restored
from storage.tables import Participant
from tests.support.botapi import TOKEN, connected
from tests.support.chatting import staged
from tests.support.crowd import enrol_directly
from tests.support.daily_study import DAILY, INVITATION
from tests.support.operating import command, eventually, front_of, receiver, staff_chat
from tests.support.studies import START, study_file

DUE = START + timedelta(hours=11)


@pytest.fixture
def brisk(monkeypatch):
    monkeypatch.setattr(worker, "CHORES_SECONDS", 0.2)
    monkeypatch.setattr(worker, "REPLY_SECONDS", 0)
    monkeypatch.setattr(alarms, "HEARTBEAT_SECONDS", 0)


async def telegram_fails(stage, _her):
    stage.server.faults.at_random("500", 1, methods=["sendMessage"])


async def telegram_refuses(stage, _her):
    stage.server.faults.script("sendMessage", "400")


async def replies_are_lost(stage, _her):
    stage.server.faults.script("sendMessage", "hang_before", count=2, seconds=0.01)


async def her_chat_must_wait(stage, her):
    stage.server.faults.slow_down(her.chat.id, 3600)


async def everyone_must_wait(stage, _her):
    enrol_directly(stage.study, [stage.server.chat(n).id for n in (1, 2, 3)])
    stage.server.faults.at_random("429", 1, methods=["sendMessage"], retry_after=200)


async def the_queue_is_long(stage, _her):
    stage.worker._courier.is_claiming = False


async def she_has_blocked_the_bot(_stage, her):
    her.chat.blocked = True


async def the_consent_text_changed(stage, _her):
    stage.edit("May we keep", "May we please keep")
    await stage.restart()


async def a_backup_was_restored(stage, _her):
    with stage.study.database.transaction() as session:
        note_restored(session, START - timedelta(days=1))


async def her_schedule_fails(stage, her):
    with stage.study.database.transaction() as session:
        session.get(Participant, her.code).time_zone = "Nowhere/Land"


async def the_tick_is_stuck(stage, _her):
    stage.worker._tick_once = lambda: 0


REASONS = {
    telegram_fails: (503, "overdue_failing", "sending fails"),
    telegram_refuses: (200, "overdue_refused", "refused the message"),
    replies_are_lost: (200, "overdue_refused", "never confirmed it"),
    her_chat_must_wait: (200, "overdue_paused", "asked the bot to wait"),
    everyone_must_wait: (503, "paused", "All sending is paused"),
    the_queue_is_long: (200, "overdue_queue", "rate limit"),
    she_has_blocked_the_bot: (200, "overdue_unreachable", "blocked"),
    the_consent_text_changed: (200, "overdue_consent", "consent text"),
    a_backup_was_restored: (503, "overdue_held", "held until it is confirmed"),
    her_schedule_fails: (503, "schedule", "cannot be worked out"),
    the_tick_is_stuck: (503, "overdue_unscheduled", "scheduler has not reached her"),
}


@pytest.mark.parametrize("reason", REASONS, ids=lambda reason: reason.__name__)
async def test_a_prompt_that_has_waited_five_minutes_is_explained(tmp_path, database_url, brisk, reason):
    status, kind, words = REASONS[reason]
    async with staged(tmp_path / "study", study_file(DAILY), url=database_url) as stage:
        her = await stage.joined()
        await reason(stage, her)
        stage.clock.now = DUE + timedelta(minutes=5)
        async with front_of(stage) as front, asyncio.timeout(40):
            while kind not in (problems := (answer := await front.health())[1]) or answer[0] != status:
                await asyncio.sleep(0.2)
            assert words in problems[kind] and her.code not in str(problems)
            assert f'cyclenote_problem{{kind="{kind}"}}' in await front.text("/metrics")
            assert words in await asyncio.to_thread(lambda: front.console.staff("analyst").read("/status"))
        assert her.heard(INVITATION) == []


async def test_a_prompt_that_waits_for_a_stopped_bot_is_explained_by_any_other_console(tmp_path):
    async with staged(tmp_path / "study", study_file(DAILY)) as stage:
        await stage.joined()
        assert Monitor(stage.study).status().problems == []
    stage.clock.now = DUE + timedelta(minutes=6)
    assert "no_bot" in [each.kind for each in Monitor(stage.study).status().problems]
    stage.study.database.close()


async def test_with_its_file_gone_the_bot_takes_nothing_and_says_so(tmp_path):
    async with (
        staged(tmp_path / "study", study_file(DAILY), channel="web") as stage,
        front_of(stage) as front,
    ):
        her, file = await stage.joined(), stage.study.database.file
        file.rename(tmp_path / "away")
        action = {"kind": "text", "text": "/period today", "id": "sent-twice"}
        assert await her.chat.send(action) == 503
        status, problems = await front.health()
        assert status == 503 and "put the file back" in problems["database"] and not file.exists()
        (tmp_path / "away").rename(file)
        assert await her.chat.send(action) == 204
        assert "Noted: your period started" in (await her.wait()).text


async def test_a_site_that_is_no_longer_listed_is_noticed(tmp_path):
    async with staged(tmp_path / "study", study_file(DAILY)) as stage:
        her = await stage.joined()
        with stage.study.database.transaction() as session:
            session.get(Participant, her.code).site = "leeds"
        stage.edit("[study]", '[study]\nsites = ["leds"]')
        await stage.restart()
        assert [each.kind for each in Monitor(stage.study).status().problems] == ["unlisted_site"]


async def test_a_surge_of_unreachable_people_is_told_once_and_stops_the_heartbeat(
    tmp_path, brisk, monkeypatch, caplog
):
    async with receiver() as (address, beats):
        monkeypatch.setenv("CYCLENOTE_HEARTBEAT_URL", f"{address}/ping/secret")
        async with staged(tmp_path / "study", study_file(DAILY)) as stage:
            staff, people = await staff_chat(stage), [await stage.joined() for _ in range(4)]
            await eventually(lambda: len(beats) > 1)
            for each in people[:3]:
                each.chat.block()
            await eventually(lambda: staff.heard("3 people became unreachable within a day, which is 75%"))
            before = len(beats)
            await stage.restart()
            await asyncio.sleep(1)
            assert (len(beats), len(staff.heard("needs attention"))) == (before, 1)
            assert "3 people became unreachable" in caplog.text
            async with front_of(stage) as front:
                assert (await front.health())[0] == 503
                assert "became unreachable" in await asyncio.to_thread(
                    lambda: front.console.staff().read("/flags")
                )

            people[0].chat.unblock()
            await eventually(lambda: len(beats) > before)
    assert set(beats) == {"/ping/secret"} and "ping/secret" not in caplog.text


async def test_the_age_of_the_last_backup_is_shown_and_staff_hear_when_backups_stop(tmp_path, brisk):
    async with (
        staged(tmp_path / "study", study_file(DAILY), doubts_clock=True) as stage,
        front_of(stage) as front,
    ):
        staff, _ = await staff_chat(stage), await stage.joined()
        await stage.after(days=3)
        assert list((await front.health())[1]) == ["no_backup"]
        command(stage, "backup", stage.folder)
        await stage.after(days=1)
        assert await front.health() == (200, {})
        assert '"backup_age_seconds":86400' in await front.text("/healthz")
        assert "cyclenote_backup_age_seconds 86400" in await front.text("/metrics")
        await stage.after(days=2)
        await eventually(lambda: staff.heard("The last backup is 3 days old"))


async def test_messages_that_keep_failing_are_a_failure(tmp_path, brisk, monkeypatch):
    monkeypatch.setattr("bot.monitoring.problems.MANY_ATTEMPTS", 2)
    monkeypatch.setattr(settling, "LONGEST_BACKOFF_SECONDS", 1)
    async with staged(tmp_path / "study", study_file(DAILY)) as stage:
        her = await stage.joined()
        await telegram_fails(stage, her)
        her.chat.say("/help")
        await eventually(lambda: "failing" in [each.kind for each in stage.worker.monitor.status().problems])
        stage.server.faults.clear()


async def test_a_webhook_is_set_once_telegram_is_back_and_set_again_when_it_is_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(account, "START_UP_TRIES", 1)
    monkeypatch.setattr(webhook, "ASK_EVERY_SECONDS", 0.1)
    async with staged(tmp_path / "study") as stage, connected(stage.server.url) as rival:
        await stage.stop()
        stage.server.faults.at_random("500", 1, methods=["setWebhook"])
        with listen("127.0.0.1", 0) as listener:
            address, own = f"{address_of(listener)}/telegram", Account(TOKEN, stage.server.url)
            async with (
                running(stage.study, own, rate=1000, webhook=address) as stage.worker,
                serving(web_app(stage.worker), listener),
            ):
                await eventually(lambda: stage.worker.health.problems)
                assert "cannot be set" in stage.worker.health.problems[0].text
                stage.server.faults.clear()
                her = await stage.joined()
                assert stage.worker.health.problems == []

                await rival.delete_webhook()
                assert "/period" in (await her.say("/help")).text
                assert [each.kind for each in stage.worker.health.problems] == ["webhook_lost"]
        stage.study.database.close()


async def test_alerts_and_the_heartbeat_go_through_the_proxy(tmp_path, brisk, monkeypatch):
    async with receiver() as (proxy, asked):
        for name in ("NO_PROXY", "no_proxy", "http_proxy"):
            monkeypatch.delenv(name, raising=False)
        # A name under .localhost is this machine, but is not spared the proxy as `localhost` is.
        target = proxy.replace("127.0.0.1", "elsewhere.localhost")
        monkeypatch.setenv("HTTP_PROXY", proxy)
        monkeypatch.setenv("CYCLENOTE_ALERT_SECRET", "shared")
        monkeypatch.setenv("CYCLENOTE_HEARTBEAT_URL", f"{target}/ping")
        assert await post_alert(f"{target}/alerts", "{}") == "sent"
        async with staged(tmp_path / "study"):
            await eventually(lambda: len(asked) > 1)
    # Only a proxy is asked for a whole address.
    assert asked[:2] == [f"{target}/alerts", f"{target}/ping"]
