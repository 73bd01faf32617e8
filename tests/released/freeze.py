"""Stores a small simulated study as this release keeps it: `python -m tests.released.freeze`.

Run it once for each new schema. What it writes is never changed afterwards.
"""

import asyncio
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from cyclenote.scaffold import TEMPLATES
from research.exports import TABLE_NAMES, export_study
from storage.keys import KEY_VARIABLE
from storage.migrate import schema_revision
from tests.support.chatting import staged
from tests.support.processes import cyclenote, environment

KEY = "a-key-for-simulated-test-data"
FROZEN_AT = "2026-03-04T20:00"
MORE = """
[randomisation]
arms = ["a", "b"]
block_size = 2
seed = 1

[[rule]]
id = "remark"
when = "event"
label = "A remark"
ask = "remark"
"""
REMARK = (
    'id = "remark"\ntitle = "Remark"\nitems = [{ id = "words", kind = "text", text = "Anything to add?" }]\n'
)


async def live(stage):
    """Leaves the first person at the third question of her third day."""
    her, other = await stage.enrolled("2026-02-02"), await stage.enrolled("2026-02-10", "Asia/Tokyo")
    await her.types("/period today", "/log", "Hélène =1+1")
    await other.types("/period yesterday")
    await other.tap("Undo")
    await other.say("/pause")
    await stage.until("2026-03-02T20:00")
    await her.answer("Start", *[4] * 9, 8)
    await stage.until("2026-03-03T20:00")
    await her.answer("Start", "Yes", 1, "Back", *[2] * 9, "Skip", "Much better")
    await stage.until(FROZEN_AT)
    await her.answer("Start", "Yes", 3, 3)


async def freeze():
    os.environ[KEY_VARIABLE] = KEY
    text = (TEMPLATES / "default" / "study.toml").read_text(encoding="utf-8") + MORE
    with TemporaryDirectory() as scratch:
        async with staged(Path(scratch, "study"), text, files={"instruments/remark.toml": REMARK}) as stage:
            await live(stage)
            study = stage.study
            home = Path(__file__).parent / schema_revision(study.database)
            home.mkdir()
            export_study(study, Path(scratch, "out"))
            with closing(sqlite3.connect(study.database.file)) as database:
                (home / "study.sql").write_text("\n".join(database.iterdump()) + "\n", encoding="utf-8")
            await cyclenote(
                "backup", study.folder, "--out", home / "backup.zip", env=environment(CYCLENOTE_KEY=KEY)
            )
        shutil.copy(study.folder / "study.toml", home)
        shutil.copytree(study.folder / "instruments", home / "instruments")
        (home / "export").mkdir()
        for name in TABLE_NAMES:
            shutil.copy(Path(scratch, "out", f"{name}.csv"), home / "export")


if __name__ == "__main__":
    asyncio.run(freeze())
