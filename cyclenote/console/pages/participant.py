"""One participant: her timeline, and what staff can do for her."""

from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Response
from sqlmodel import col, select

from cyclenote.console.access.visits import Admin, Staff, Visit
from cyclenote.console.figures.outcomes import outcome_values_of
from cyclenote.console.figures.progress import recent_outcomes
from cyclenote.console.figures.timeline import timeline_of
from cyclenote.console.flag_inbox import LONGEST_NOTE, acknowledge, shown_flags
from cyclenote.console.forms.corrections import correct_period
from cyclenote.console.her_record import change_her, her_diary, her_page
from cyclenote.console.pages.invitations import invitation_cards
from cyclenote.console.pages.participants import roster_id
from cyclenote.console.rendering import redirect
from scheduler.catch_up import catch_up
from scheduler.cycle.history import PREGNANCY
from scheduler.diary.diary import ENROLLED, Diary
from scheduler.diary.engagement import COMPLIANCE_DAYS
from scheduler.payment.ledger import still_owed
from scheduler.people import participation
from scheduler.people.enrolment import invite_again
from scheduler.people.parents import invite_parent, standing_with_parent
from scheduler.people.screening import needs_parent
from scheduler.record import periods
from scoring.errors import InputError
from storage.audit import audit
from storage.tables import Flag, Prompt, StaffNote, Standing

PROMPTS_SHOWN = 15
router = APIRouter(prefix="/participants/{code}")


@router.get("")
def timeline(visit: Staff, code: str) -> Response:
    return _page(visit, code)


@router.post("/periods")
def correct(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        action = correct_period(diary, visit.form, visit.name)
        catch_up(diary)
        return {"done": "corrected", "undo": action}

    return _change(visit, code, change)


@router.post("/undo")
def undo(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        if not periods.undo(diary, visit.form.text("action"), by=visit.name):
            raise InputError("that correction is already undone")
        catch_up(diary)
        return {"done": "undone"}

    return _change(visit, code, change)


@router.post("/pause")
def pause(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        _require(diary, *ENROLLED)
        back = visit.form.day("resumes_on", "First day back")
        if back and back <= diary.today:
            raise InputError("First day back: choose a day after today, or leave it empty")
        reason = PREGNANCY if visit.form.text("reason") == PREGNANCY else "break"
        participation.pause(diary, reason, back, by=visit.name)
        return {"done": "paused"}

    return _change(visit, code, change)


@router.post("/resume")
def resume(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        _require(diary, *ENROLLED)
        participation.resume(diary, by=visit.name)
        return {"done": "resumed"}

    return _change(visit, code, change)


@router.post("/withdraw")
def withdraw(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        if not (visit.form.text("sure") or diary.participant.status == Standing.WITHDRAWN):
            raise InputError("tick the box to confirm that she is leaving the study")
        if visit.form.text("tell") and diary.participant.status in ENROLLED:
            diary.notify("withdrawn")
        participation.withdraw(diary, by=visit.name)
        if reason := visit.form.text("why"):
            participation.give_reason(diary, reason, by=visit.name)
        return {"done": "withdrawn"}

    return _change(visit, code, change)


@router.post("/site")
def move(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        participation.move_to_site(diary, visit.form.text("site"), by=visit.name)
        return {"done": "saved"}

    return _change(visit, code, change)


@router.post("/notes")
def add_note(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        if not 0 < len(note := visit.form.text("staff_note")) <= LONGEST_NOTE:
            raise InputError(f"nothing was saved; write a note of up to {LONGEST_NOTE:,} characters")
        sealed = visit.study.keys.seal(note)
        diary.session.add(
            StaffNote(participant=diary.code, author=visit.name, sealed_note=sealed, at=diary.now)
        )
        audit(diary.session, diary.now, visit.name, "add_note", diary.code)
        return {"done": "saved"}

    return _change(visit, code, change)


@router.post("/acknowledge")
def acknowledge_hers(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        # A flag raised since the page was opened has not been seen.
        newest = visit.form.whole_number("up_to", "Flag", 0, 999_999_999) or 0
        for flag in _flags(diary):
            # Her own words are acknowledged where they are read.
            if flag.id <= newest and not flag.acknowledged_at and flag.kind != "text":
                acknowledge(visit.study, diary.session, flag, visit.form.text("note"), visit.name)
        return {"done": "acknowledged"}

    return _change(visit, code, change)


@router.post("/relink")
def relink(visit: Staff, code: str) -> Response:
    with visit.study.database.transaction() as session:
        invitation = invite_again(
            visit.study, session, her_diary(visit.study, session, code).code, visit.name
        )
    return invitation_cards(visit, [invitation], "A fresh code")


@router.post("/parent")
def invite_her_parent(visit: Staff, code: str) -> Response:
    try:
        with visit.study.database.transaction() as session:
            invitation = invite_parent(
                visit.study, session, her_diary(visit.study, session, code).code, visit.name
            )
    except InputError as mistake:
        return _page(visit, code, mistake)
    return invitation_cards(visit, [invitation], "For her parent or guardian, not for her")


@router.post("/erase")
def erase(visit: Admin, code: str) -> Response:
    if visit.form.text("confirm").upper() != code.upper():
        return _page(visit, code, InputError("nothing was erased; type her code exactly to confirm"))
    with visit.study.database.transaction() as session:
        diary = her_diary(visit.study, session, code)
        if not (owed := "" if visit.form.text("despite_owed") else still_owed(diary)):
            participation.erase(diary, by=visit.name)
    if owed:
        return _page(
            visit, code, InputError(f"nothing was erased, as she is owed {owed}; pay her, or tick the box")
        )
    visit.context.downloads.delete_outdated()
    return redirect("/participants", done="erased")


def _change(visit: Visit, code: str, change: Callable[[Diary], dict[str, str]]) -> Response:
    return change_her(visit, code, change, _page)


def _require(diary: Diary, *standings: Standing) -> None:
    if diary.participant.status not in standings:
        raise InputError(f"nothing changed, because her status is now {diary.participant.status}")


def _flags(diary: Diary) -> list[Flag]:
    """Those that hold, and superseded ones that staff had already acted on. Open ones come first."""
    hers = diary.session.exec(select(Flag).where(Flag.participant == diary.code))
    kept = [flag for flag in hers if flag.acknowledged_at or not flag.superseded_at]
    return sorted(kept, key=lambda flag: (not flag.acknowledged_at, flag.date, flag.id), reverse=True)


def _page(visit: Visit, code: str, mistake: InputError | None = None) -> Response:
    def contents(diary: Diary) -> dict[str, Any]:
        study, session, flags = visit.study, diary.session, _flags(diary)
        prompts = select(Prompt).where(Prompt.participant == diary.code).order_by(col(Prompt.date).desc())
        notes = (
            select(StaffNote).where(StaffNote.participant == diary.code).order_by(col(StaffNote.id).desc())
        )
        return {
            "external_id": roster_id(study, diary.participant),
            "timeline": timeline_of(diary, flags),
            "outcome_values": outcome_values_of(diary),
            "flags": shown_flags(study, flags),
            "notes": [(note, study.keys.unseal(note.sealed_note)) for note in session.exec(notes)],
            "prompts": session.exec(prompts.order_by(col(Prompt.id).desc()).limit(PROMPTS_SHOWN)).all(),
            "outcomes": recent_outcomes(study, session, [diary.code])[diary.code],
            "days": COMPLIANCE_DAYS,
            "reasons": participation.WITHDRAWAL_REASONS,
            "owed": still_owed(diary),
            "parent": needs_parent(diary) and standing_with_parent(session, diary.participant),
        }

    return her_page(visit, code, "participant.html", mistake, contents)
