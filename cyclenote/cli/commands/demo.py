"""`cyclenote demo`: the whole system on this machine."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="DIR", help="Try this study, on a throwaway copy. Its data is not read."),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The chat page's port.")] = 8000,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    console_port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The console's port; 0 takes any free one.")
    ] = 0,
) -> None:
    """Try the chat, the console and the report on this machine, with no token or network. Nothing is kept."""
    import asyncio

    from cyclenote.demo.running import run_demo

    asyncio.run(run_demo(port, browser, folder, console_port))
