"""The append-only log of consent, corrections, exports and erasures."""

from datetime import datetime

from sqlmodel import Session

from storage.tables import AuditEntry

PARTICIPANT = "participant"
COMMAND_LINE = "command line"
SYSTEM = "system"


def audit(
    session: Session, at: datetime, actor: str, action: str, participant: str | None = None, detail: str = ""
) -> None:
    """`detail` must hold no answer and no identity."""
    session.add(AuditEntry(at=at, actor=actor, action=action, participant=participant, detail=detail))
