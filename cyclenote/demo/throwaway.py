"""The demo's study: a copy that shares no key, database or setting with a real one."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from bot.messages.catalogue import Catalogues
from cyclenote.scaffold import create_study
from scheduler.protocol import STUDY_FILE
from scheduler.study.workspace import read_study_files
from storage.keys import KEY_FILE, new_secret

# So that the console's curves and the analysis have something to compare.
ARMS = '\n[randomisation]\narms = ["control", "treatment"]\nblock_size = 4\nseed = 1\n'
# What a study is written in. Its key, database, backups and exports are none of these.
DEFINITIONS = {".toml", ".po", ".png", ".jpg", ".jpeg", ".gif", ".webp"}


@contextmanager
def throwaway_study(original: Path | None) -> Iterator[Path]:
    """Of `original`, or else of the default template."""
    with TemporaryDirectory(prefix="cyclenote-demo-") as scratch, _without_settings():
        folder = Path(scratch)
        if original:
            _copy_definitions(original, folder)
        else:
            create_study(folder)
            text = (folder / STUDY_FILE).read_text(encoding="utf-8")
            trial = text.replace("[study]\n", "[study]\nbaseline_cycle = 1\n", 1) + ARMS
            (folder / STUDY_FILE).write_text(trial, encoding="utf-8")
        yield folder


def _copy_definitions(original: Path, folder: Path) -> None:
    # Read where it lies, so that a mistake is reported with her own file's name.
    Catalogues(original, read_study_files(original)[0].study.languages)
    for parent, folders, names in os.walk(original, followlinks=True):
        below = Path(parent).relative_to(original)
        folders[:] = [name for name in folders if not name.startswith(".") and len(below.parts) < 3]
        for name in (each for each in names if Path(each).suffix.lower() in DEFINITIONS):
            (folder / below).mkdir(parents=True, exist_ok=True)
            if Path(parent, name).is_file():
                shutil.copyfile(Path(parent, name), folder / below / name)
    (folder / KEY_FILE).write_text(new_secret(), encoding="utf-8")


@contextmanager
def _without_settings() -> Iterator[None]:
    """Those of a real study name its key, its database, and addresses that must hear nothing from a demo."""
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("CYCLENOTE_")}
    try:
        yield
    finally:
        os.environ.update(hidden)
