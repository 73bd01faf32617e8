"""The console and the API as one web application."""

import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from sqlalchemy.exc import DataError
from sqlmodel import col, select
from starlette.exceptions import HTTPException

from bot.monitoring.monitor import Monitor
from cyclenote.api import routes as api
from cyclenote.api.tables import count_medians
from cyclenote.console.access.guard import Guard
from cyclenote.console.access.visits import NotSignedIn
from cyclenote.console.context import Context
from cyclenote.console.downloads import Downloads
from cyclenote.console.figures.cache import Figures
from cyclenote.console.figures.progress import count_progress, find_slipping, rank_by_compliance
from cyclenote.console.pages import ROUTERS
from cyclenote.console.pages.campaigns import count_results
from cyclenote.console.pages.participants import roster_ids
from cyclenote.console.rendering import redirect, render
from scheduler.people.blinding import behind_the_blind
from scheduler.study.circles import at_sites
from scheduler.study.clock import Clock, system_clock
from scheduler.study.study import Study
from scoring.errors import InputError
from storage.database import PASSING_FAULTS
from storage.errors import StorageError
from storage.tables import Account, ApiToken


def create_app(study: Study, wall_clock: Clock = system_clock, monitor: Monitor | None = None) -> FastAPI:
    """`wall_clock` times sessions and waits, which must not follow the study's clock when it is moved."""
    app = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    monitor = monitor or Monitor(study)
    app.state.study = study = behind_the_blind(study)
    app.state.context = context = Context(study, wall_clock, Figures(wall_clock), Downloads(study), monitor)
    weakref.finalize(app, context.downloads.delete_all)
    weakref.finalize(app, context.figures.close)
    context.figures.keep_ready(partial(_needed_at_first_view, study))
    app.add_middleware(Guard)
    app.mount("/static", StaticFiles(packages=[("cyclenote.console", "static")]))
    for router in (*ROUTERS, api.router):
        app.include_router(router)
    app.add_exception_handler(NotSignedIn, _to_sign_in)
    for kind in (HTTPException, RequestValidationError, InputError, StorageError, DataError, *PASSING_FAULTS):
        app.add_exception_handler(kind, _refuse)
    return app


def _needed_at_first_view(study: Study) -> Iterator[tuple[Study, Callable[[Study], object]]]:
    with study.database.snapshot() as session:
        of_accounts = session.exec(select(Account.sites)).all()
        of_tokens = session.exec(select(ApiToken.sites).where(col(ApiToken.revoked_at).is_(None))).all()
    for readers, counts in (
        (of_accounts, (count_progress, find_slipping, rank_by_compliance, roster_ids, count_results)),
        (of_tokens, (count_medians,)),
    ):
        for sites in {tuple(each or ()) for each in readers}:
            yield from ((at_sites(study, sites), count) for count in counts)


def _to_sign_in(request: Request, _fault: Exception) -> Response:
    wanted = request.scope["path"] if request.method == "GET" else "/"
    return redirect("/sign-in") if wanted in ("/", "/sign-in/code") else redirect("/sign-in", next=wanted)


def _refuse(request: Request, fault: Exception) -> Response:
    status, detail = _explained(fault)
    headers = getattr(fault, "headers", None) or {}
    if request.scope["path"].startswith("/api/"):
        detail = _for_scripts(request, fault, detail)
        return JSONResponse({"detail": detail.encode(errors="replace").decode()}, status, headers)
    title, page = HTTPStatus(status).phrase, Response(detail, status, media_type="text/plain")
    # A page needs the database too.
    if not isinstance(fault, PASSING_FAULTS):
        with suppress(StorageError, *PASSING_FAULTS):
            page = render(
                request, "refused.html", status, title=title, detail="" if detail == title else detail
            )
    page.headers.update(headers)
    return page


def _for_scripts(request: Request, fault: Exception, detail: str) -> str:
    if detail == HTTPStatus.NOT_FOUND.phrase:
        return "there is no such route; /api/v1/openapi.json lists them"
    is_about_body = isinstance(fault, RequestValidationError) and fault.errors()[0]["loc"][0] == "body"
    if is_about_body and "json" not in request.headers.get("content-type", ""):
        return "the request has no JSON body; send one with the header Content-Type: application/json"
    return detail


def _explained(fault: Exception) -> tuple[int, str]:
    if isinstance(fault, HTTPException):
        return fault.status_code, fault.detail
    if isinstance(fault, RequestValidationError):
        first = fault.errors()[0]
        place = ".".join(map(str, first["loc"][1:])) or first["loc"][0]
        return 400, f"{place}: {first['msg'].removeprefix('Value error, ')}"
    if isinstance(fault, InputError):
        return 400, str(fault)
    if isinstance(fault, DataError):
        return 400, "the request holds a character that cannot be stored; remove it"
    if isinstance(fault, StorageError):
        return 500, str(fault)
    return 503, "The database is busy or out of reach, and nothing was changed. Try again in a moment."
