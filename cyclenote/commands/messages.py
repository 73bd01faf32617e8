"""`cyclenote messages`: a catalogue in which a study rewords or translates what the bot says."""

from pathlib import Path
from typing import Annotated

import typer

from scoring.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(messages)


def messages(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder.")],
    language: Annotated[str, typer.Option(metavar="CODE", help="Such as en, es or pt_BR.")] = "en",
) -> None:
    """Write messages/LANGUAGE.po, in which to reword or translate the bot's own sentences."""
    from babel.messages import Catalog, pofile

    from bot.catalogue import OVERRIDES, TEMPLATE, locale_of
    from scheduler.workspace import read_study_files
    from scoring.instrument import language_tag

    read_study_files(folder)
    path = folder / OVERRIDES / f"{language_tag(language)}.po"
    if path.exists():
        raise InputError(f"{path} already exists and was left as it is: edit it, or move it away first")
    catalogue = Catalog(locale_of(language), header_comment="", project="Cyclenote", fuzzy=False)
    with TEMPLATE.open("rb") as template:
        catalogue.update(pofile.read_po(template))
    path.parent.mkdir(mode=0o700, exist_ok=True)
    path.touch(mode=0o600)
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=0, no_location=True)
    typer.echo(f"Wrote {path}. Fill in msgstr for each sentence you want to change; leave the others empty.")
