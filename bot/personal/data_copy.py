"""Everything that the study holds about one participant, as one JSON document."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlmodel import Session, SQLModel, col, select

from bot.personal.web_copy import web_chat_copy
from scheduler.people.blinding import UNBLIND_PERSON, is_blind
from scheduler.protocol import in_language
from scheduler.study.study import Study
from scoring.errors import InputError
from scoring.instrument import Item
from storage import tables
from storage.tables import TELEGRAM, WEB, Chat, Inbox, ItemAnswer, Outbox, Participant, Response, Score

Row = dict[str, Any]

SECTIONS: dict[str, type[SQLModel]] = {
    "consents": tables.Consent,
    "parent_consents": tables.ParentConsent,
    "invitations": tables.Invite,
    "bleeding_reports": tables.BleedingReport,
    "pauses": tables.Pause,
    "stage_decisions": tables.StageDecision,
    "prompts": tables.Prompt,
    "flags": tables.Flag,
    "campaign_messages": tables.CampaignSend,
    "team_messages": tables.TeamMessage,
    "staff_notes": tables.StaffNote,
    "payments": tables.PaymentEntry,
    "payment_totals": tables.PaymentBalance,
    "audit_log": tables.AuditEntry,
}
CHAT_ID = "held encrypted, only so that the bot can write to you"
ARM_WITHHELD = "withheld, because the study is blinded; the study team can tell you when it is over"
NOTES = (
    "Times are in UTC. Dates are in your own time zone.",
    "An answer you changed is marked superseded, and a bleeding report that was"
    " corrected is followed by a retraction that names its id.",
    "Scores and flags are worked out from your answers. They are not a diagnosis.",
    "Amounts of money are in the currency's smallest unit, such as cents.",
    "Your name, your location and any Telegram username are not stored.",
)
# Hashes say nothing to her, and her code is given once, at the top.
_LEFT_OUT = {"participant", "code_hash", "chat_id", "lookup", "sealed_chat_id", "import_key"}


def data_copy(study: Study, code: str) -> bytes:
    text = json.dumps(her_data(study, code), indent=2, ensure_ascii=False, default=lambda v: v.isoformat())
    return f"{text}\n".encode(errors="replace")


def her_data(study: Study, code: str) -> Row:
    with study.database.snapshot() as session:
        her = session.get(Participant, code)
        if her is None:
            raise InputError(f"there is no participant {code}: check the code, or whether she was erased.")
        document: Row = {
            "study": in_language(study.protocol.study.name, her.language),
            "contact": in_language(study.protocol.study.contact, her.language),
            "made_at": study.clock(),
            "notes": NOTES,
            "participant": _row(study, her),
            "telegram": _chat(study, session, code, TELEGRAM),
            "web_chat": _chat(study, session, code, WEB),
            "responses": _responses(study, session, code),
        }
        for name, table in SECTIONS.items():
            document[name] = [_row(study, row) for row in _rows(session, table, "participant", code)]
    if her.arm and is_blind(study):
        document["participant"]["arm"] = ARM_WITHHELD
        # The reason given for unblinding her may name it.
        document["audit_log"] = [row for row in document["audit_log"] if row["action"] != UNBLIND_PERSON]
    return document


def _rows(session: Session, table: Any, column: str, value: str | int) -> Sequence[Any]:
    hers = select(table).where(getattr(table, column) == value)
    return session.exec(hers.order_by(*table.__table__.primary_key)).all()


def _row(study: Study, row: SQLModel, *without: str) -> Row:
    fields: Row = {}
    for name in type(row).model_fields:
        if name in _LEFT_OUT or name in without:
            continue
        value = getattr(row, name)
        if not name.startswith("sealed_"):
            fields[name] = value
        elif value is not None:
            fields[name.removeprefix("sealed_")] = study.keys.unseal(value)
    return fields


def _chat(study: Study, session: Session, code: str, channel: str) -> Row | None:
    chat = session.exec(select(Chat).where(Chat.participant == code, Chat.channel == channel)).first()
    if chat is None:
        return None
    received = [_row(study, row, "chat_id") for row in _rows(session, Inbox, "chat_id", chat.id)]
    chat_id = study.keys.unseal(chat.sealed_chat_id)
    for row in received:
        if "payload" in row:
            row["payload"] = row["payload"].replace(chat_id, "(your chat id)")
    # What waits to be sent reaches her anyway, and may be an earlier copy of this very file.
    sent = [
        _row(study, row, "chat_id", "sealed_payload") for row in _rows(session, Outbox, "chat_id", chat.id)
    ]
    return {
        "chat_id": CHAT_ID,
        **_row(study, chat, "id"),
        "recently_received": received,
        "recently_sent": sent,
        **(web_chat_copy(study, session, chat.id) if channel == WEB else {}),
    }


def _responses(study: Study, session: Session, code: str) -> list[Row]:
    answers, scores = _by_response(session, ItemAnswer, code), _by_response(session, Score, code)
    described = []
    for response in _rows(session, Response, "participant", code):
        asked = study.version(session, response.version_id)
        described.append(
            {
                "questionnaire": asked.title,
                "introduction": asked.intro,
                **_row(study, response),
                "answers": [
                    described_answer(study, asked.item(row.item), row) for row in answers[response.id]
                ],
                "scores": [
                    {"title": asked.scale(row.scale).title, **_row(study, row, "response_id")}
                    for row in scores[response.id]
                ],
            }
        )
    return described


def _by_response(session: Session, table: Any, code: str) -> dict[int, list[Any]]:
    query = select(table).join(Response).where(col(Response.participant) == code)
    grouped = defaultdict(list)
    for row in session.exec(query.order_by(*table.__table__.primary_key)):
        grouped[row.response_id].append(row)
    return grouped


def described_answer(study: Study, item: Item, row: ItemAnswer) -> Row:
    chosen = (row.text or "").split(";")
    labels = [each.label for each in item.options if each.code == row.value or str(each.code) in chosen]
    if row.missing_reason == "dont_know":
        labels = [each.label for each in item.options if each.dont_know][:1]
    return {
        "question": item.text,
        "label": "✓" if item.kind == "instruction" and row.value else "; ".join(labels) or None,
        **_row(study, row, "id", "response_id"),
    }
