"""What an operator has beside a staged bot: the commands, /healthz and the console, all on its clock."""

import asyncio
from contextlib import ExitStack, asynccontextmanager, contextmanager
from functools import cache

import aiohttp
import pytest
from aiohttp import web
from aiohttp.test_utils import RawTestServer
from typer.testing import CliRunner

from cyclenote.cli import build_app
from cyclenote.serving import address_of, listen, serving, web_app
from scheduler.study import clock, workspace
from tests.support.console import Console

app = cache(build_app)


def command(stage, *arguments, status=0):
    """What it printed. A user's mistake is raised."""
    open_study = workspace.open_study

    @contextmanager
    def on_the_stages_clock(folder):
        with open_study(folder, stage.clock) as study:
            study.doubts_clock = stage.doubts_clock
            yield study

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workspace, "open_study", on_the_stages_clock)
        patch.setattr(clock, "system_clock", stage.clock)
        if stage.url:
            patch.setenv("CYCLENOTE_DATABASE_URL", stage.url.render_as_string(hide_password=False))
        result = CliRunner().invoke(app(), list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


class Front:
    def __init__(self, client, console):
        self.client, self.console = client, console

    async def health(self):
        """The HTTP status, and each problem's message by its kind."""
        async with self.client.get("/healthz") as response:
            problems = (await response.json()).get("problems", [])
            return response.status, {each["kind"]: each["message"] for each in problems}

    async def text(self, path):
        async with self.client.get(path) as response:
            return await response.text()


@asynccontextmanager
async def front_of(stage):
    """The console's visitors block, so use them through `asyncio.to_thread`."""
    with listen("127.0.0.1", 0) as listener, ExitStack() as visitors:
        address, served = address_of(listener), web_app(stage.worker)
        async with serving(served, listener), aiohttp.ClientSession(address) as client:
            yield Front(client, Console(stage.study, address, None, None, visitors))
        served.routes[-1].app.state.context.downloads.delete_all()


async def eventually(condition, seconds=40):
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.02)


async def staff_chat(stage, **kind):
    staff = stage.invited(staff=True, **kind)
    await staff.say(f"/start {staff.invite}")
    return staff


@asynccontextmanager
async def receiver():
    """A server of the test's own, and the address that each request to it named."""
    asked = []

    async def take(request):
        asked.append(request.raw_path)
        return web.Response()

    async with RawTestServer(take) as server:
        yield f"http://127.0.0.1:{server.port}", asked
