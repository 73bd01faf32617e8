"""Checks of the way out: the proxy, Telegram, and who would hear of a failure."""

import asyncio
import os
from collections.abc import Iterator
from datetime import datetime

from sqlmodel import col, select
from yarl import URL

from bot.channels.notices.mail import SMTP_VARIABLE
from bot.channels.setup import channels_in_use, check_alert_settings, refuse_to_run_without_token
from bot.channels.telegram.account import (
    API_URL_VARIABLE,
    TELEGRAM,
    TOKEN_VARIABLE,
    Account,
    UnreachableError,
    bot_id,
)
from bot.channels.telegram.inspection import Inspection, inspect
from bot.delivery.network import UnusableProxy, proxy_for
from bot.monitoring.alarms import HEARTBEAT_VARIABLE, heartbeat_address
from bot.monitoring.problems import duration
from cyclenote.cli.doctor.findings import FAIL, OK, SKIPPED, WARN, Finding
from scheduler.accidents.other_bot import is_own_bot
from scheduler.protocol import Protocol
from scheduler.study.clock import system_clock
from scoring.errors import InputError
from storage.database import Database
from storage.migrate import is_current
from storage.settings import BOT_USERNAME, read_setting
from storage.tables import Chat

CLOSE_SECONDS, FAR_SECONDS = 5, 120


def check_proxy() -> Iterator[Finding]:
    try:
        proxy = proxy_for(URL(os.environ.get(API_URL_VARIABLE, "").strip() or TELEGRAM))
        # Without its password.
        way = f"through {URL(proxy).origin()}" if proxy else "directly. If a proxy is needed, set HTTPS_PROXY"
        called = "Telegram is" if os.environ.get(TOKEN_VARIABLE, "").strip() else "Other servers are"
        yield Finding("proxy", OK, f"{called} called {way}.")
    except UnusableProxy as mistake:
        yield Finding("proxy", FAIL, f"{mistake}.")
    except ValueError:
        yield Finding(
            "proxy", FAIL, "An address cannot be read: set HTTPS_PROXY like http://proxy.example:3128."
        )


def check_telegram(
    protocol: Protocol | None, database: Database | None, webhook: str | None
) -> Iterator[Finding]:
    try:
        if (account := Account.from_environment()) is None:
            yield _check_no_token(protocol, database)
            return
        found = asyncio.run(inspect(account))
    except InputError as mistake:
        also = ", and the proxy" if isinstance(mistake, UnreachableError) else ""
        yield Finding("token", FAIL, f"{mistake}{also}.")
        yield from (
            Finding(part, SKIPPED, "This needs Telegram's answer.") for part in ("bot", "webhook", "clock")
        )
        return
    yield Finding("token", OK, "Telegram accepts it.")
    yield _check_bot(database, bot_id(account.token), found.username)
    yield _check_webhook(found, webhook)
    yield _check_clock(found.now)


def check_alarms(protocol: Protocol | None, database: Database | None) -> Iterator[Finding]:
    try:
        if protocol:
            check_alert_settings(protocol, has_mail=bool(os.environ.get(SMTP_VARIABLE, "").strip()))
    except InputError as mistake:
        yield Finding("alerts", FAIL, f"{str(mistake)[0].upper()}{str(mistake)[1:]}.")
    if database and _has_staff_chat(database):
        yield Finding("alerts", OK, "A staff chat is linked.")
    elif protocol and protocol.alerts.email:
        yield Finding("alerts", OK, "Staff are told by e-mail.")
    elif protocol is None:
        yield Finding("alerts", SKIPPED, "This needs the study file.")
    else:
        fix = f"set alerts.email in the study file, and {SMTP_VARIABLE}"
        if os.environ.get(TOKEN_VARIABLE, "").strip():
            fix = f"run cyclenote invite DIR --staff, or {fix}"
        yield Finding("alerts", WARN, f"No staff would hear of a problem: {fix}.")
    try:
        if heartbeat_address():
            yield Finding("heartbeat", OK, "An address is set. Only the running bot calls it.")
        else:
            yield Finding(
                "heartbeat", WARN, f"Nobody would be told if the bot stopped: set {HEARTBEAT_VARIABLE}."
            )
    except InputError as mistake:
        yield Finding("heartbeat", FAIL, f"{mistake}.")


def _check_no_token(protocol: Protocol | None, database: Database | None) -> Finding:
    if protocol is None:
        return Finding("token", SKIPPED, "None is set. Whether one is needed depends on the study file.")
    in_use: set[str] = set()
    if database:
        with database.snapshot() as session:
            # Before the web chat, every study was on Telegram.
            in_use = channels_in_use(session) if is_current(database) else {"telegram"}
    refuse_to_run_without_token(protocol, in_use)
    if "telegram" not in protocol.study.channels:
        return Finding("token", OK, "None is needed, as the study does not use Telegram.")
    return Finding(
        "token", OK, f"None is set, so only the web chat runs. For Telegram, set {TOKEN_VARIABLE}."
    )


def _has_staff_chat(database: Database) -> bool:
    with database.snapshot() as session:
        return session.exec(select(Chat.id).where(col(Chat.is_staff)).limit(1)).first() is not None


def _check_bot(database: Database | None, id: str, username: str) -> Finding:
    if database:
        with database.snapshot() as session:
            if not is_own_bot(session, id, username):
                own = read_setting(session, BOT_USERNAME)
                text = f"The token is another bot's (@{username}): put that of @{own} in {TOKEN_VARIABLE}."
                return Finding("bot", FAIL, text)
    return Finding("bot", OK, f"It is @{username}.")


def _check_webhook(found: Inspection, wanted: str | None) -> Finding:
    if wanted and found.webhook != wanted:
        now = "goes to another address" if found.webhook else "is not set"
        return Finding("webhook", FAIL, f"The webhook {now}: start the bot with --webhook {wanted}")
    if not found.webhook:
        return Finding("webhook", OK, "None is set, so the bot polls.")
    place = f"The webhook at {URL(found.webhook).origin()}"
    if found.webhook_failure:
        fix = "check that the bot runs, and its domain name, certificate and proxy"
        return Finding("webhook", FAIL, f"{place} cannot be reached ({found.webhook_failure}): {fix}.")
    return Finding("webhook", OK, f"{place} has no failed update waiting.")


def _check_clock(theirs: datetime | None) -> Finding:
    if theirs is None:
        return Finding("clock", SKIPPED, "The reply gave no time.")
    ahead = (system_clock() - theirs).total_seconds()
    if abs(ahead) <= CLOSE_SECONDS:
        return Finding("clock", OK, "It agrees with Telegram's.")
    text = f"It is {duration(abs(ahead))} {'ahead of' if ahead > 0 else 'behind'} Telegram's"
    fix = "turn on time synchronisation, as with timedatectl set-ntp true"
    return Finding("clock", FAIL if abs(ahead) > FAR_SECONDS else WARN, f"{text}: {fix}.")
