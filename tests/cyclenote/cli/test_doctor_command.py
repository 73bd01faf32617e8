"""`cyclenote doctor`, always against a local server."""

import asyncio
import os
import shutil
from datetime import timedelta
from functools import partial
from types import SimpleNamespace

import pytest
from sqlalchemy import URL
from typer.testing import CliRunner

from bot.channels.telegram import account
from cyclenote.cli.doctor import examination, network
from cyclenote.scaffold import create_study
from tests.support.botapi import TOKEN, connected
from tests.support.chatting import staged
from tests.support.notices import mail_server
from tests.support.operating import app, command, eventually, staff_chat

PARTS = ["study", "database", "key", "disk", "proxy", "token", "bot", "webhook", "clock", "backups"]
PARTS += ["health", "alerts", "heartbeat"]


@pytest.fixture
async def stage(tmp_path, database_url, monkeypatch):
    async with staged(tmp_path / "study", url=database_url, doubts_clock=True) as stage:
        stage.edit('\nchannels = ["telegram", "web"]', "")
        for module in (examination, network):
            monkeypatch.setattr(module, "system_clock", stage.clock)
        monkeypatch.setattr(account, "START_UP_TRIES", 1)
        monkeypatch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=2**40))
        yield stage


async def doctor(stage, *options, folder=None, **variables):
    """Its exit status, and each part's line."""
    env = {
        "TELEGRAM_BOT_TOKEN": TOKEN,
        "TELEGRAM_API_URL": stage.server.url,
        "CYCLENOTE_DATABASE_URL": stage.url.render_as_string(hide_password=False),
    }
    words = ["doctor", str(folder or stage.folder), *options]
    result = await asyncio.to_thread(
        CliRunner().invoke, app(), words, env=env | variables, catch_exceptions=False
    )
    assert TOKEN not in result.output
    return result.exit_code, {
        line.split()[1]: line for line in result.stdout.partition("\n\n")[0].splitlines()
    }


def problems(lines):
    return {part for part, line in lines.items() if line.startswith("PROBLEM")}


async def test_a_sound_deployment_passes_every_check_and_is_not_disturbed(stage):
    await stage.joined()
    status, lines = await doctor(stage)
    assert (status, list(lines)) == (0, PARTS), lines
    assert {part for part in PARTS if lines[part].startswith("warning")} == {"backups", "alerts", "heartbeat"}

    await staff_chat(stage)
    command(stage, "backup", stage.folder)
    before = len(stage.server.calls)
    status, lines = await doctor(stage, CYCLENOTE_HEARTBEAT_URL=f"{stage.server.url}/ping")
    assert all(line.startswith("ok") for line in lines.values()), lines
    assert {call.method for call in stage.server.calls[before:]} - {"getUpdates"} == {
        "getMe",
        "getWebhookInfo",
    }


async def test_each_fault_is_found_and_comes_with_its_fix(stage, monkeypatch):
    command(stage, "backup", stage.folder)
    await stage.stop()

    async def finds(part, fix, *options, **variables):
        status, lines = await doctor(stage, *options, **variables)
        assert (status, problems(lines)) == (1, {part}), lines
        assert fix in lines[part]

    await finds("token", "@BotFather", TELEGRAM_BOT_TOKEN="")
    await finds("token", "rejected the token", TELEGRAM_BOT_TOKEN="4242:revoked")
    await finds("key", "put its own key back", CYCLENOTE_KEY="another key altogether")
    await finds("database", "set CYCLENOTE_DATABASE_URL as it is for the bot", CYCLENOTE_DATABASE_URL="")
    await finds("heartbeat", "is not an address", CYCLENOTE_HEARTBEAT_URL="ping")
    await finds("webhook", "start the bot with --webhook", "--webhook", f"{stage.server.url}/telegram")
    stage.server.faults.script("getMe", "500")
    await finds("token", "check the network")
    with monkeypatch.context() as patch:
        patch.setattr(stage.server, "token", "777:other")
        await finds("bot", "another bot's", TELEGRAM_BOT_TOKEN="777:other")
    with monkeypatch.context() as patch:
        patch.setattr(network, "system_clock", lambda: stage.clock() + timedelta(hours=3))
        await finds("clock", "3 hours ahead of Telegram's: turn on time synchronisation")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=2**20))
        await finds("disk", "Make room")
    async with connected(stage.server.url) as bot:
        # This port is the test's own, and what listens there takes no updates.
        await bot.set_webhook(f"{stage.server.url}/telegram")
        stage.server.chat(77).say("hello")
        await eventually(lambda: stage.server._receiving.webhook_info({}).get("last_error_date"))
        await finds("webhook", "certificate and proxy")
        await bot.delete_webhook()
    stage.clock.advance(timedelta(days=3))
    await finds("backups", "3 days old")


@pytest.mark.filterwarnings("ignore:Session.login_data")
async def test_a_web_study_needs_no_token_but_an_address_and_a_mail_server_that_work(tmp_path, monkeypatch):
    url = URL.create("sqlite", database=str(tmp_path / "study/study.db"))
    async with (
        mail_server(monkeypatch, tmp_path),
        staged(tmp_path / "study", url=url, channel="web") as stage,
    ):
        check = partial(doctor, stage, TELEGRAM_BOT_TOKEN="")
        _, lines = await check()
        assert "only the web chat" in lines["token"] and "CYCLENOTE_PUBLIC_URL" in lines["web"]
        assert lines["e-mail"].startswith("ok")
        assert "unencrypted" in (await check(CYCLENOTE_PUBLIC_URL=stage.site.url))[1]["web"]
        wrong = os.environ["CYCLENOTE_SMTP_URL"].replace("study:", "other:")
        _, lines = await check(CYCLENOTE_PUBLIC_URL=stage.server.url, CYCLENOTE_SMTP_URL=wrong)
        assert {"web", "e-mail"} <= problems(lines) and "password" in lines["e-mail"]
        await stage.invited(channel="telegram").enrol()
        assert "has people on Telegram" in (await check())[1]["token"]


async def test_it_names_the_proxy_without_its_password_and_makes_no_database(stage, tmp_path):
    create_study(tmp_path / "new")
    own = {
        "TELEGRAM_API_URL": stage.server.url.replace("127.0.0.1", "api.localhost"),
        "CYCLENOTE_DATABASE_URL": "",
    }
    own |= dict.fromkeys(("NO_PROXY", "no_proxy", "http_proxy", "TELEGRAM_BOT_TOKEN"))
    proxy = stage.server.url.replace("//", "//staff:hunter2@")
    _, lines = await doctor(stage, folder=tmp_path / "new", HTTP_PROXY=proxy, **own)
    assert lines["proxy"].endswith(f"through {stage.server.url}.")
    _, lines = await doctor(stage, folder=tmp_path / "new", HTTP_PROXY=proxy.replace("http", "socks5"), **own)
    assert "proxy" in problems(lines) and "hunter2" not in str(lines)
    assert {path.name for path in (tmp_path / "new").iterdir()} == {"study.toml", "secret.key"}


def test_a_study_without_telegram_gets_no_advice_about_it(tmp_path):
    create_study(tmp_path / "study")
    path = tmp_path / "study" / "study.toml"
    path.write_text(path.read_text().replace('["telegram", "web"]', '["web"]'))
    text = CliRunner().invoke(app(), ["doctor", str(path.parent)], env={"TELEGRAM_BOT_TOKEN": ""}).output
    assert "alerts.email" in text
    assert not any(advice in text for advice in ("--staff", "TELEGRAM_BOT_TOKEN", "Telegram is"))


async def test_a_bot_that_has_stopped_is_noticed_before_anything_is_due(stage):
    await stage.joined()
    await stage.stop()
    stage.clock.advance(timedelta(minutes=20))
    assert "No bot has run for 20 minutes" in (await doctor(stage))[1]["health"]
