"""Queues a composed message in the transaction that caused it."""

from sqlmodel import Session

from bot.screens import Screen
from storage.keys import Keys
from storage.tables import Outbox, Priority

# The kinds of row that carry their own text. The rest are worded as they leave.
NEW, EDIT = "screen", "edit"


def queue_screen(
    keys: Keys,
    session: Session,
    chat_id: int | None,
    screen: Screen,
    priority: int = Priority.REPLY,
    prompt_id: int | None = None,
) -> None:
    for part in screen.parts():
        kind, sealed = EDIT if part.edits else NEW, keys.seal(part.to_json())
        session.add(
            Outbox(chat_id=chat_id, kind=kind, priority=priority, sealed_payload=sealed, prompt_id=prompt_id)
        )
