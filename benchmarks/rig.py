"""What the bot's benchmarks share: the Bot API server and the crowd here, the bot in its own process."""

import asyncio
import random
import time
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import datetime
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from cyclenote.scaffold import create_study
from scheduler.study.workspace import open_study
from scheduler.tick import adopt_protocol
from tests.support.botapi import TOKEN, BotApiServer
from tests.support.crowd import enrol_directly
from tests.support.processes import Bot, environment, zone_at_midday

LIFTED = 100_000
# With none, and with what a server far from Telegram's has.
DELAYS = (0, 0.15)


class Rig:
    def __init__(self, stack, study, server):
        self.study, self.server, self._stack = study, server, stack

    def bleeding_people(self, count, due_in=0.0):
        """People on day 1 of a period, whose DSI is due in that many seconds."""
        chats, zone = [self.server.chat(len(self.server.chats) + 1) for _ in range(count)], zone_at_midday()
        due = datetime.fromtimestamp(time.time() + due_in, ZoneInfo(zone))
        ids = [chat.id for chat in chats]
        enrol_directly(self.study, ids, at=lambda _index: due.time(), zone=zone, onset=due.date())
        return chats

    async def start_bot(self, rate=LIFTED):
        env, log = (
            environment(self.server, self.study.database.url),
            self.study.folder.parent / f"{time.time()}.log",
        )
        return await self._stack.enter_async_context(Bot(self.study.folder, env, log, "--rate", rate))


@asynccontextmanager
async def rigged(url=None, delay=0.0):
    """`delay` is the seconds that the network adds to each call."""
    async with AsyncExitStack() as stack:
        folder, server = Path(stack.enter_context(TemporaryDirectory())) / "study", BotApiServer(TOKEN)
        create_study(folder)
        study = stack.enter_context(open_study(folder, url=url))
        adopt_protocol(study)
        server.delay = delay
        await server.start()
        stack.push_async_callback(server.stop)
        yield Rig(stack, study, server)


async def prompted(chats):
    for chat in chats:
        await chat.until(lambda chat=chat: chat.messages, None)


def is_answering(chat):
    return chat.messages[0].buttons not in ([], ["Change last answer"])


async def tap(chat, dice=random):
    """Taps an answer on her survey, and returns the seconds until its next question shows."""
    message, began = chat.messages[0], time.perf_counter()
    edits, answers = message.edits, message.keyboard[0]
    chat.tap_data((dice.choice(answers) if edits else answers[0])["callback_data"], message.id)
    await chat.until(lambda: message.edits > edits, 120)
    return time.perf_counter() - began


async def at_random_moments(start, a_second, seconds, dice):
    """Starts each piece of work on time, without waiting for the one before."""
    async with asyncio.TaskGroup() as group:
        at, end = time.perf_counter(), time.perf_counter() + seconds
        while (at := at + dice.expovariate(a_second)) < end:
            await asyncio.sleep(at - time.perf_counter())
            group.create_task(start())


async def paced_taps(chats, a_second, seconds):
    """Taps at random moments whatever the bot's speed, as independent people do. Returns each one's wait."""
    dice, free, waits = random.Random(1), [chat for chat in chats if is_answering(chat)], []

    async def one(chat):
        waits.append(await tap(chat, dice))
        if is_answering(chat):
            # She goes on soon, so that the taps include the surveys' last, which cost the most.
            free.insert(min(len(free), 20), chat)

    await at_random_moments(lambda: one(free.pop(0)), a_second, seconds, dice)
    return waits


def percentile(values, which):
    return quantiles(values, n=100)[which - 1]


def describe(waits):
    return (
        f"median {percentile(waits, 50) * 1000:.0f} ms, 95th percentile {percentile(waits, 95) * 1000:.0f} ms"
    )


def peak_megabytes(process):
    status = Path(f"/proc/{process.pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), float("nan"))
