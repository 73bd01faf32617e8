"""What was asked, what was answered, and the scores and flags as they stood."""

import datetime as dt
from enum import StrEnum

from sqlalchemy import BigInteger, Index, UniqueConstraint
from sqlmodel import Field, SQLModel

from storage.tables.columns import NEVER_REUSE_IDS, json_field, owned_by, row_id


class PromptStatus(StrEnum):
    PLANNED = "planned"
    QUEUED = "queued"
    SENT = "sent"
    STARTED = "started"
    COMPLETED = "completed"
    # Begun, but closed before the last question, or with every question skipped.
    PARTIAL = "partial"
    # Delivered and never begun.
    EXPIRED = "expired"
    # These two never count against compliance.
    NEVER_SENT = "never_sent"
    CANCELLED = "cancelled"


class Prompt(SQLModel, table=True):
    """One occasion of one rule, and the state of its survey."""

    __table_args__ = (
        UniqueConstraint("participant", "rule", "occasion"),
        Index("ix_prompt_participant_date", "participant", "date"),
        Index("ix_prompt_date_rule_status", "date", "rule", "status"),
        NEVER_REUSE_IDS,
    )

    id: int = row_id()
    participant: str = owned_by("participant.code")
    rule: str
    occasion: str
    date: dt.date
    time_zone: str
    protocol_version: str
    status: str = PromptStatus.PLANNED
    reason: str | None = None
    scheduled_at: dt.datetime
    closes_at: dt.datetime
    remind_at: dt.datetime | None = None
    reminders: int = 0
    sent_at: dt.datetime | None = None
    channel: str | None = None
    started_at: dt.datetime | None = None
    completed_at: dt.datetime | None = None
    # The next onset as forecast when this was planned: 10th, 50th and 90th percentile.
    forecast_early: dt.date | None = None
    forecast_median: dt.date | None = None
    forecast_late: dt.date | None = None
    # The yes-or-no question about her period that comes before the instruments, and her answer.
    gate: str | None = None
    gate_answer: bool | None = None
    # Offered on a later day than the one it asks about.
    late: bool | None = None
    # What set it off: an anchor or a rule, with its survey, its date and moment, and the planned wait.
    trigger_name: str | None = None
    trigger_prompt: int | None = Field(default=None, sa_type=BigInteger)
    trigger_date: dt.date | None = None
    trigger_at: dt.datetime | None = None
    trigger_minutes: int | None = None
    # Instrument versions, fixed when she starts so that an edit cannot change a survey under her.
    versions: list[str] = json_field(list)
    position: int = 0
    shown_at: dt.datetime | None = None
    message_id: int | None = Field(default=None, sa_type=BigInteger)
    updated_at: dt.datetime


class Response(SQLModel, table=True):
    """One instrument answered once."""

    __table_args__ = (Index("ix_response_participant_date", "participant", "date"), NEVER_REUSE_IDS)

    id: int = row_id()
    participant: str = owned_by("participant.code")
    prompt_id: int | None = owned_by("prompt.id", default=None, index=True)
    instrument: str
    version_id: str = Field(foreign_key="instrument_version.id")
    date: dt.date
    time_zone: str
    # open, complete, partial, or discarded when she went back and said the survey did not apply.
    status: str = "open"
    source: str = "chat"
    channel: str | None = None
    # Identifies an imported row, so that importing it again does nothing.
    import_key: str | None = Field(default=None, unique=True)
    failed_attention: bool = False
    started_at: dt.datetime | None = None
    completed_at: dt.datetime | None = None
    updated_at: dt.datetime


class ItemAnswer(SQLModel, table=True):
    """Once its response has closed, every item has exactly one row that is not superseded."""

    __tablename__ = "answer"

    id: int = row_id()
    response_id: int = owned_by("response.id", index=True)
    item: str
    # Place in the order shown, from 1.
    position: int
    value: float | None = None
    # An ISO date, or multiple-choice codes joined by ";".
    text: str | None = None
    sealed_text: str | None = None
    missing_reason: str | None = None
    answered_at: dt.datetime | None = None
    seconds: float | None = None
    superseded: bool = False


class Score(SQLModel, table=True):
    response_id: int = owned_by("response.id", primary_key=True)
    scale: str = Field(primary_key=True)
    value: float | None = None
    label: str | None = None
    prorated: bool = False
    missing_reason: str | None = None


class Flag(SQLModel, table=True):
    """Something staff may want to see.

    A `change`, a positive `screen`, a `safety` rule that was met, a call for `help`, free `text` to read,
    an outcome at its `cutoff`, or a long `silence`.
    """

    __table_args__ = (
        UniqueConstraint("participant", "key"),
        Index("ix_flag_inbox", "acknowledged_at", "created_at"),
        Index("ix_flag_kind", "kind", "acknowledged_at", "created_at"),
        Index("ix_flag_direction", "direction", "acknowledged_at", "created_at"),
        NEVER_REUSE_IDS,
    )

    id: int = row_id()
    participant: str = owned_by("participant.code")
    kind: str
    key: str
    date: dt.date
    instrument: str | None = None
    scale: str | None = None
    comparison: str | None = None
    earlier_date: dt.date | None = None
    earlier: float | None = None
    later: float | None = None
    change: float | None = None
    direction: str | None = None
    level: str | None = None
    # The safety rule that was met, the item that holds the text, or how she called for help.
    about: str | None = None
    # Its alert is repeated until someone acknowledges it.
    urgent: bool | None = None
    created_at: dt.datetime
    # Set when a corrected period date means that this comparison no longer holds.
    superseded_at: dt.datetime | None = None
    acknowledged_at: dt.datetime | None = None
    acknowledged_by: str | None = None
    sealed_note: str | None = None
