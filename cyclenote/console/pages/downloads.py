"""Exports and reports. An analyst's are always de-identified."""

from collections.abc import Callable
from concurrent.futures import wait
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from cyclenote.console import preparing
from cyclenote.console.access.visits import Anyone, Visit
from cyclenote.console.downloads import Download, Prepared
from cyclenote.console.rendering import redirect
from research.child_process import run_in_child
from research.exports import FORMATS, Selection
from scheduler.people.blinding import refuse_arms, shown_protocol
from scheduler.study.circles import limited_to
from scoring.errors import InputError
from storage.audit import audit

FORMAT_TITLES = {
    "csv": "CSV, with a script for R",
    "xlsx": "Excel",
    "parquet": "Parquet",
    "spss": "SPSS",
    "stata": "Stata",
    "redcap": "REDCap",
    "fhir": "FHIR",
}
# A report carries its own styles and pictures. The sandbox keeps it apart from the console's session.
REPORT_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox"
)
router = APIRouter(prefix="/downloads")


@router.get("")
def downloads(visit: Anyone) -> Response:
    return _page(visit)


@router.post("/export")
def start_export(visit: Anyone) -> Response:
    try:
        format, selection = visit.form.text("format") or "csv", _selection(visit)
        if format not in FORMATS:
            raise InputError(f"Format: choose one of {', '.join(FORMATS)}")
    except InputError as mistake:
        return _page(visit, mistake)
    return _start(
        visit,
        f"{FORMAT_TITLES[format].partition(',')[0]} export: {selection.describe(limited_to(visit.study))}",
        selection.deidentify,
        lambda folder: run_in_child(
            preparing.prepare_export, visit.study, folder, format, selection, visit.name
        ),
    )


@router.post("/analysis")
def start_analysis(visit: Anyone) -> Response:
    deidentify = not visit.sees_people or bool(visit.form.text("for_sharing"))
    return _start_report(
        visit,
        "De-identified analysis" if deidentify else "Analysis",
        lambda folder: run_in_child(preparing.prepare_analysis, visit.study, folder, deidentify),
    )


@router.post("/validation")
def start_validation(visit: Anyone) -> Response:
    instrument, deidentify = visit.study.library.get(visit.form.text("instrument")).id, not visit.sees_people
    return _start_report(
        visit,
        f"Validation of {visit.study.library.get(instrument).title}",
        lambda folder: run_in_child(
            preparing.prepare_validation, visit.study, folder, instrument, deidentify
        ),
    )


@router.get("/{id}")
def progress(visit: Anyone, id: str) -> Response:
    download = _find(visit, id)
    is_done = bool(wait([download.work], 0.5).done)
    return visit.page_awaiting(download if is_done else None, "download.html", download=download)


@router.get("/{id}/file")
def file(visit: Anyone, id: str) -> Response:
    prepared = _prepared(visit, id)
    return FileResponse(prepared.file, filename=prepared.file.name)


@router.get("/{id}/report")
def report(visit: Anyone, id: str) -> Response:
    page = _prepared(visit, id).page
    if page is None:
        raise HTTPException(404, "This download is not a report.")
    return FileResponse(page, headers={"Content-Security-Policy": REPORT_POLICY})


def _selection(visit: Visit) -> Selection:
    form = visit.form
    refuse_arms(visit.study, form.chosen("arms"))
    selection = Selection(
        first_date=form.day("first_date", "From"),
        last_date=form.day("last_date", "To"),
        arms=tuple(form.chosen("arms")),
        instruments=tuple(form.chosen("instruments")),
        participants=tuple(form.codes("participants")),
        deidentify=not visit.sees_people or bool(form.text("deidentify")),
        hold_back=not visit.sees_people or bool(form.text("hold_back")),
    )
    if not visit.sees_people and (selection.first_date or selection.last_date or selection.participants):
        raise HTTPException(403, "Choosing dates or people would show whose rows are whose. Export them all.")
    return selection


def _start_report(visit: Visit, title: str, prepare: Callable[[Path], Prepared]) -> Response:
    def prepare_and_audit(folder: Path) -> Prepared:
        prepared = prepare(folder)
        with visit.study.database.transaction() as session:
            audit(session, visit.study.clock(), visit.name, "report", detail=title)
        return prepared

    return _start(visit, title, not visit.sees_people, prepare_and_audit)


def _start(visit: Visit, title: str, is_deidentified: bool, prepare: Callable[[Path], Prepared]) -> Response:
    try:
        return redirect(
            f"/downloads/{visit.context.downloads.start(_owner(visit), title, is_deidentified, prepare).id}"
        )
    except InputError as mistake:
        return _page(visit, mistake)


def _owner(visit: Visit) -> str:
    """Her sites may change after she has asked."""
    return " ".join((visit.name, *visit.own_sites))


def _own(visit: Visit) -> list[Download]:
    # Her role may have changed since she asked.
    return [
        each
        for each in visit.context.downloads.of(_owner(visit))
        if visit.sees_people or each.is_deidentified
    ]


def _find(visit: Visit, id: str) -> Download:
    for download in _own(visit):
        if download.id == id:
            return download
    gone = "A download is deleted after an hour, when someone is erased, and when the bot restarts."
    raise HTTPException(404, f"{gone} Prepare it again.")


def _prepared(visit: Visit, id: str) -> Prepared:
    prepared = _find(visit, id).prepared
    if prepared is None:
        raise HTTPException(404, "This download is not ready.")
    return prepared


def _page(visit: Visit, mistake: InputError | None = None) -> Response:
    library = visit.study.library
    instruments = {id: library.get(id).title for id in shown_protocol(visit.study).instruments}
    return visit.page(
        "downloads.html", mistake, downloads=_own(visit), formats=FORMAT_TITLES, instruments=instruments
    )
