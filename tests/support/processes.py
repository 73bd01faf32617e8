"""`cyclenote` as its own process, as a user runs it."""

import asyncio
import os
import sys
from datetime import UTC, datetime

from tests.support.botapi import TOKEN

COMMAND = (sys.executable, "-m", "cyclenote")


def environment(server=None, url=None, **more):
    variables = {
        name: value for name, value in os.environ.items() if not name.startswith(("TELEGRAM", "CYCLENOTE"))
    }
    if server:
        variables |= {
            "TELEGRAM_BOT_TOKEN": TOKEN,
            "TELEGRAM_API_URL": server if isinstance(server, str) else server.url,
        }
    if url:
        variables["CYCLENOTE_DATABASE_URL"] = url.render_as_string(hide_password=False)
    return variables | more


async def cyclenote(*arguments, env=None, command=COMMAND, cwd=None):
    """Its exit status, stdout and stderr."""
    pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.PIPE}
    process = await asyncio.create_subprocess_exec(
        *command, *map(str, arguments), env=env or environment(), cwd=cwd, **pipes
    )
    try:
        out, errors = await process.communicate()
    except asyncio.CancelledError:
        process.kill()
        await process.wait()
        raise
    return process.returncode, out.decode(), errors.decode()


class Bot:
    """One `cyclenote run`, with its log in a file."""

    def __init__(self, folder, env, log, *options, command=COMMAND):
        self._arguments = [*command, "run", str(folder), "--port", "0", *map(str, options)]
        self._env, self.log, self.process = env, log, None

    async def start(self):
        self.log.touch()
        self._log_start = self.log.stat().st_size
        with self.log.open("ab") as file:
            self.process = await asyncio.create_subprocess_exec(
                *self._arguments, env=self._env, stdout=file, stderr=file, cwd=self.log.parent
            )

    async def ready(self):
        """The console's address, once it is running. None if it ended instead."""
        async with asyncio.timeout(120):
            while b"console is at" not in (said := self.log.read_bytes()[self._log_start :]):
                if self.process.returncode is not None:
                    return None
                await asyncio.sleep(0.02)
        return said.decode().partition("console is at ")[2].partition(". ")[0]

    async def kill(self):
        if self.process.returncode is None:
            self.process.kill()
        await self.process.wait()

    async def terminate(self):
        self.process.terminate()
        return await self.process.wait()

    async def __aenter__(self):
        await self.start()
        try:
            self.address = await self.ready()
            assert self.address, self.log.read_text()
        except BaseException:
            await self.kill()
            raise
        return self

    async def __aexit__(self, *_):
        await self.kill()


def zone_at_midday():
    """Where it is about noon now, so that a test on the real clock never meets midnight or quiet hours."""
    return f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"


async def converse(chat, *turns):
    """Types each text, or taps the button with that label, and waits for the reply."""
    for turn in map(str, turns):
        has_button = chat.messages and turn in chat.last.buttons
        (chat.tap if has_button else chat.say)(turn)
        await chat.changed(60)
        if turn == "I agree":
            await chat.until(lambda: "time zone" in chat.last.text and chat.last.buttons, 60)
