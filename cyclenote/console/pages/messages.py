"""Her conversation with the team, and everything else that she was sent, with the reason."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Response
from sqlmodel import col, select

from cyclenote.console.access.visits import Staff, Visit
from cyclenote.console.flag_inbox import shown_flags
from cyclenote.console.her_record import change_her, her_page
from cyclenote.console.paging import PageNumber, page_among
from cyclenote.console.wording.titles import survey_titles, title_of
from research.phrases import counted
from scheduler.campaigns.sends import plan_of
from scheduler.diary.diary import Diary
from scheduler.messages import exchange
from scheduler.protocol import in_language
from scheduler.protocol.loading import LONGEST_MESSAGE
from scoring.errors import InputError
from storage.audit import audit
from storage.tables import Campaign, CampaignSend, Flag, Prompt

router = APIRouter(prefix="/participants/{code}/messages")


@dataclass(frozen=True)
class Sent:
    at: datetime
    what: str
    why: str
    status: str


@router.get("")
def messages(visit: Staff, code: str, page: PageNumber = 1) -> Response:
    return _page(visit, code, None, page)


@router.post("")
def write(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        exchange.write_to_her(diary, visit.form.text("message"), visit.name)
        exchange.close_messages(diary, visit.form.ids("seen"), visit.name)
        return {"done": "written"}

    return change_her(visit, code, change, _page, "/messages")


@router.post("/close")
def close(visit: Staff, code: str) -> Response:
    def change(diary: Diary) -> dict[str, str]:
        if visit.form.text("message"):
            raise InputError(
                "nothing changed, as you have typed a reply; choose Send, or clear the box first"
            )
        exchange.close_messages(diary, visit.form.ids("seen"), visit.name)
        return {"done": "closed"}

    return change_her(visit, code, change, _page, "/messages")


def _page(visit: Visit, code: str, mistake: InputError | None, number: int = 1) -> Response:
    def contents(diary: Diary) -> dict[str, Any]:
        thread = exchange.conversation(diary)
        if hers := sum(each.author is None for each in thread):
            with visit.study.database.transaction() as session:
                audit(session, diary.now, visit.name, "read_messages", diary.code, counted(hers, "message"))
        return {
            "thread": [(each, visit.study.keys.unseal(each.sealed_text)) for each in thread],
            "obstacle": exchange.why_not_write(diary),
            "is_night": diary.quiet_hours.hold(diary.now),
            "longest": LONGEST_MESSAGE,
            "page": page_among(sorted(_sent(diary), key=lambda each: each.at, reverse=True), number),
        }

    return her_page(visit, code, "participant_messages.html", mistake, contents)


def _sent(diary: Diary) -> Iterator[Sent]:
    session, surveys = diary.session, survey_titles(diary.study)
    prompts = select(Prompt).where(Prompt.participant == diary.code, col(Prompt.sent_at).is_not(None))
    for prompt in session.exec(prompts):
        what, why = surveys[prompt.rule]
        reminded = f" (with {counted(prompt.reminders, 'reminder')})" if prompt.reminders else ""
        yield Sent(prompt.sent_at or prompt.scheduled_at, what + reminded, why, prompt.status)
    sends = select(CampaignSend, Campaign).join(Campaign).where(CampaignSend.participant == diary.code)
    for send, campaign in session.exec(sends):
        text = in_language(plan_of(campaign).message, diary.participant.language)
        yield Sent(
            send.sent_at or send.queued_at, f"“{text}”", f"Campaign: {title_of(campaign.name)}", send.status
        )
    advised = select(Flag).where(
        Flag.participant == diary.code, col(Flag.kind).in_(("help", "safety", "screen"))
    )
    for shown in shown_flags(diary.study, session.exec(advised)) if diary.participant.last_active_at else ():
        what = "The help message" if shown.kind == "help" else "Advice on where to turn"
        yield Sent(shown.flag.created_at, what, shown.headline, "in_reply")
