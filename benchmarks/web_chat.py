"""The web chat: the size of its first load, and from a tap to the next question with many chats open.

python -m benchmarks.web_chat [CHATS [SECONDS]]. For half of the time, Telegram is at its rate limit.
"""

import asyncio
import gc
import json
import os
import random
import re
import resource
import sys
import time
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from sqlmodel import func, select

from benchmarks.rig import at_random_moments, describe, peak_megabytes, rigged
from bot.channels.web.routes.page import STATIC
from storage.tables import Prompt
from tests.support.processes import zone_at_midday
from tests.support.web_chat import Site, enrol_on_the_web, new_client

A_SECOND, TELEGRAM_RATE = 100, 30


async def first_load(site):
    """Every file of the page as it travels, with its headers, and the call that gives its words."""
    names = [re.sub("^index.html$", "", path.name) for path in STATIC.iterdir()]
    total = len(json.dumps((await site.page().call("hello", {}))[1]))
    for name in [*names, "manifest.webmanifest"]:
        async with site.client.get(f"{site.url}/diary/{name}") as reply:
            total += reply.content_length + sum(len(a) + len(b) + 4 for a, b in reply.raw_headers)
    return total


def processor_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def prompts_shown(study):
    with study.database.snapshot() as session:
        return session.exec(select(func.count()).where(Prompt.sent_at.is_not(None))).one()


async def keep_open(page, changed):
    while True:
        if await page.look() == 200:
            changed.set()


async def tap(page, changed, dice):
    began, before = time.perf_counter(), page.last.edits
    page.tap(dice.choice(page.last.keyboard[0])["text"] if before else "Start")
    await page.send_all()
    while page.last.edits == before:
        changed.clear()
        await changed.wait()
    return time.perf_counter() - began


async def paced_taps(pages, seconds):
    """At random moments whatever the server's speed. The taps include surveys' last, which cost the most."""
    dice, free, waits = random.Random(1), list(pages), []

    async def one(page):
        waits.append(await tap(page, pages[page], dice))
        if "Skip" in page.last.buttons:
            # At her own pace: with equal waits, a hundred people would all finish in the same second.
            free.insert(dice.randrange(2 * A_SECOND), page)

    await at_random_moments(lambda: one(free.pop(0)), A_SECOND, seconds, dice)
    return waits


async def main(chats=2000, seconds=60):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    async with rigged() as rig, new_client() as client:
        bot, zone = await rig.start_bot(TELEGRAM_RATE), zone_at_midday()
        site, now = Site(bot.address, client), datetime.now(ZoneInfo(zone))
        print(f"first load: {await first_load(site) / 1000:.0f} KB (target: 100)", flush=True)
        joined = enrol_on_the_web(
            rig.study, site, chats, at=lambda _: now.time(), zone=zone, onset=now.date()
        )
        pages, open_pages = {page: asyncio.Event() for page in joined.values()}, []
        for page, changed in pages.items():
            open_pages.append(asyncio.create_task(keep_open(page, changed)))
            await asyncio.sleep(0.002)
        began = time.perf_counter()
        while prompts_shown(rig.study) < chats:
            await asyncio.sleep(0.5)
        print(f"every page has shown its prompt after {time.perf_counter() - began:.0f} s", flush=True)
        gc.freeze()
        before = processor_seconds(bot.process)
        alone = await paced_taps(pages, seconds / 2)
        cost = (processor_seconds(bot.process) - before) / len(alone)
        on_telegram = await asyncio.to_thread(rig.bleeding_people, TELEGRAM_RATE * seconds)
        await asyncio.sleep(2)
        beside = await paced_taps(
            {p: e for p, e in pages.items() if "Change" not in str(p.last)}, seconds / 2
        )
        waiting = sum(not chat.messages for chat in on_telegram)
        print(f"{chats:,} open chats, {A_SECOND} taps a second: {describe(alone)} (target: 100 ms)")
        print(
            f"while Telegram sends at its limit, with {waiting:,} prompts still waiting: {describe(beside)}"
        )
        print(f"the server's processor time for each tap: {cost * 1000:.1f} ms")
        print(f"peak memory: {peak_megabytes(bot.process):.0f} MB (target: 400)")
        for task in open_pages:
            task.cancel()
        await asyncio.gather(*open_pages, return_exceptions=True)


if __name__ == "__main__":
    asyncio.run(main(*map(int, sys.argv[1:])))
