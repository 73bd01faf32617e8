"""Starts the demo: the real bot and its web chat, the controls beside it, and the console."""

import asyncio
import os
import secrets
import sys
import webbrowser
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from bot.channels.setup import Setup, WebSetup
from bot.links import note_served_at
from bot.worker import running_with
from cyclenote.console.access.accounts import add_account
from cyclenote.demo.controls import DemoClock, DemoControls
from cyclenote.demo.page import demo_app
from cyclenote.demo.throwaway import throwaway_study
from cyclenote.logs import set_up_logging
from cyclenote.serving import address_of, listen, serving, stop_signal, web_app
from research.simulation import simulate_cohort
from scheduler.study.workspace import open_study
from storage.audit import SYSTEM

HOST, STAFF_NAME = "127.0.0.1", "demo"


@asynccontextmanager
async def demo(
    port: int = 0, people: int = 60, original: Path | None = None, console_port: int = 0
) -> AsyncIterator[DemoControls]:
    """`people` is the size of the simulated cohort, and `original` the folder of the study to try."""
    clock, password = DemoClock(), secrets.token_hex(8)
    async with AsyncExitStack() as stack:
        chat, console = (stack.enter_context(listen(HOST, each)) for each in (port, console_port))
        study = stack.enter_context(open_study(stack.enter_context(throwaway_study(original)), clock))
        simulate_cohort(study, people)
        with study.database.transaction() as session:
            add_account(study, session, STAFF_NAME, "admin", password, SYSTEM)
            note_served_at(session, address_of(chat))
        worker = await stack.enter_async_context(running_with(study, Setup(None, WebSetup())))
        addresses = address_of(chat), address_of(console)
        controls = DemoControls(
            worker, clock, *addresses, (STAFF_NAME, password), is_default=original is None
        )
        await stack.enter_async_context(serving(web_app(worker), console))
        await stack.enter_async_context(serving(demo_app(controls), chat))
        yield controls


async def run_demo(port: int, browser: bool, original: Path | None = None, console_port: int = 0) -> None:
    set_up_logging()
    print("Simulating a cohort for the console…", flush=True)
    async with demo(port, original=original, console_port=console_port) as controls:
        stop = stop_signal()
        print(f"Chat:    {controls.url}\nConsole: {controls.console_url}  ({controls.console_login})")
        print(f"Report:  {controls.url}/report  (of the simulated cohort)")
        print("In a second browser, tap New participant.")
        print("Nothing leaves this machine, and nothing is kept. Stop with Ctrl-C.", flush=True)
        # With no desktop, a text browser would take over the terminal.
        has_desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
        if browser and has_desktop and sys.stdout.isatty():
            await asyncio.to_thread(webbrowser.open, controls.url)
        await stop.wait()
