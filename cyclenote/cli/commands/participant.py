"""`cyclenote participant`: what must be repeated after a restore. The bot may be running or not."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cyclenote.cli.asking import Yes, agrees
from scoring.errors import InputError

if TYPE_CHECKING:
    from sqlmodel import Session

    from scheduler.diary.diary import Diary
    from scheduler.study.study import Study

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The study's folder.")]
Code = Annotated[str, typer.Argument(metavar="CODE", help="Her participant code.")]
REASONS = "burden, health, pregnancy, privacy, lost_contact, team_decision or other."


def register(app: typer.Typer) -> None:
    actions = typer.Typer(
        help="Withdraw or erase a participant, or set her arm or site.",
        no_args_is_help=True,
        rich_markup_mode=None,
    )
    for command in (withdraw, erase, arm, site):
        actions.command()(command)
    app.add_typer(actions, name="participant")


def withdraw(
    folder: Folder,
    code: Code,
    yes: Yes = False,
    reason: Annotated[str | None, typer.Option("--reason", metavar="REASON", help=REASONS)] = None,
) -> None:
    """End her part in the study, and keep her answers."""
    from scheduler.people import participation
    from scheduler.study.workspace import open_study
    from storage.audit import COMMAND_LINE

    with open_study(folder) as study:
        if is_meant(study, code, "She will get no more messages, and her answers are kept.", yes):
            with study.database.transaction() as session:
                participation.withdraw(diary := diary_of(study, session, code), by=COMMAND_LINE)
                if reason:
                    participation.give_reason(diary, reason.strip().lower(), by=COMMAND_LINE)
            typer.echo(f"{diary.code} is withdrawn.")


def erase(folder: Folder, code: Code, yes: Yes = False) -> None:
    """Erase everything of hers, for good."""
    from cyclenote.console.download_folders import clear_abandoned_downloads
    from scheduler.people import participation
    from scheduler.people.housekeeping import finish_erasures
    from scheduler.study.workspace import open_study
    from storage.audit import COMMAND_LINE

    with open_study(folder) as study:
        if is_meant(study, code, "Everything of hers will be erased. This cannot be undone.", yes):
            with study.database.transaction() as session:
                participation.erase(diary := diary_of(study, session, code), by=COMMAND_LINE)
            finish_erasures(study)
            clear_abandoned_downloads()
            typer.echo(f"{diary.code} is erased. Earlier backups and exports still hold her.")


def arm(
    folder: Folder,
    code: Code,
    name: Annotated[str, typer.Argument(metavar="ARM", help="The arm that she had.")],
    yes: Yes = False,
) -> None:
    """Set her arm, as after a restore or a wrong roster. It can be set before she joins again."""
    from scheduler.people.arms import set_arm
    from scheduler.study.workspace import open_study
    from storage.audit import COMMAND_LINE

    with open_study(folder) as study:
        if is_meant(study, code, f"Her arm will be {name}.", yes):
            with study.database.transaction() as session:
                set_arm(diary := diary_of(study, session, code), name.strip().lower(), COMMAND_LINE)
            typer.echo(f"The arm of {diary.code} is set.")


def site(
    folder: Folder,
    code: Code,
    name: Annotated[str, typer.Argument(metavar="SITE", help="One of the study's sites.")],
) -> None:
    """Give her a site, or move her to another."""
    from scheduler.people.participation import move_to_site
    from scheduler.study.workspace import open_study
    from storage.audit import COMMAND_LINE

    with open_study(folder) as study, study.database.transaction() as session:
        move_to_site(diary := diary_of(study, session, code), name, by=COMMAND_LINE)
    typer.echo(f"{diary.code} now belongs to {diary.participant.site}.")


def is_meant(study: "Study", code: str, effect: str, yes: bool) -> bool:
    """Asks outside any transaction, which would hold up the bot."""
    from scheduler.payment.ledger import still_owed
    from scheduler.record.alerts import has_urgent_flag

    with study.database.snapshot() as session:
        diary = diary_of(study, session, code, lock=False)
        owed = (amount := still_owed(diary)) and f", and is still owed {amount}"
        urgent = " She has an urgent flag that nobody has acknowledged." * has_urgent_flag(diary)
    typer.echo(f"{diary.code} is {diary.participant.status}{owed}.{urgent} {effect}", err=True)
    return agrees("Go ahead?", yes)


def diary_of(study: "Study", session: "Session", code: str, *, lock: bool = True) -> "Diary":
    from scheduler.diary.diary import open_diary

    diary = open_diary(study, session, code.strip().upper(), lock=lock)
    if diary is None:
        raise InputError(f'there is no participant "{code}": check the code. She may have been erased')
    return diary
