"""Flags as staff read and acknowledge them."""

from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import ColumnElement, or_, true
from sqlmodel import Session, col, select
from sqlmodel.sql.expression import SelectOfScalar

from cyclenote.console.rendering import day, from_to, number
from cyclenote.console.wording.titles import instrument_title, item_text, scale_title, title_of
from scheduler.record.alerts import acknowledge_flag
from scheduler.record.safety import IN_A_SURVEY, TAPPED_FOR_HELP, TO_THE_TEAM, WORDS_OF_DANGER
from scheduler.study.study import Study
from scoring.errors import InputError
from storage.audit import audit
from storage.tables import Flag, ItemAnswer

LONGEST_NOTE = 2000
KINDS: dict[str, tuple[str, ColumnElement[bool]]] = {
    "concerns": ("All but improvements", or_(col(Flag.kind) != "change", col(Flag.direction) == "worsened")),
    "safety": ("Safety and calls for help", col(Flag.kind).in_(("safety", "help"))),
    "text": ("Text to read", col(Flag.kind) == "text"),
    "screen": ("Positive screens", col(Flag.kind) == "screen"),
    "worsened": ("Worse", col(Flag.direction) == "worsened"),
    "silence": ("Silent", col(Flag.kind) == "silence"),
    "improved": ("Better", col(Flag.direction) == "improved"),
    "all": ("Everything", true()),
}
# The stored names mislead: `reliable` is the higher level.
_LEVELS = {"important": "Possibly", "reliable": "Clearly"}
_CALLS = {
    TAPPED_FOR_HELP: "She tapped Get help",
    WORDS_OF_DANGER: "She wrote words of danger to the bot",
    TO_THE_TEAM: "She wrote words of danger to the team",
    IN_A_SURVEY: "She wrote words of danger in a survey",
}
# For flags that were stored without saying which.
_EITHER_CALL = "She tapped Get help or wrote words of danger"
_AGAINST = {"previous_day": "the day before", "previous_cycle": "the last cycle", "baseline": "baseline"}


@dataclass(frozen=True)
class ShownFlag:
    flag: Flag
    # worsened, improved, or the flag's own kind.
    kind: str
    headline: str
    detail: str
    note: str

    @property
    def source(self) -> str | None:
        """The tab of her page that holds what she said."""
        if self.kind == "help":
            return {TO_THE_TEAM: "messages", IN_A_SURVEY: "answers"}.get(self.flag.about or "")
        return "answers" if self.kind in ("safety", "screen") and self.flag.instrument else None

    @property
    def tone(self) -> str:
        if self.kind in ("safety", "help"):
            return "grave"
        is_notable = self.kind in ("screen", "text") or (self.kind, self.flag.level) == (
            "worsened",
            "reliable",
        )
        return "notable" if is_notable else "improved" if self.kind == "improved" else "neutral"


def open_flags() -> SelectOfScalar[Flag]:
    """Newest first, in the order of ix_flag_inbox."""
    waiting = select(Flag).where(col(Flag.acknowledged_at).is_(None), col(Flag.superseded_at).is_(None))
    return waiting.order_by(col(Flag.created_at).desc(), col(Flag.id).desc())


def acknowledged_flags() -> SelectOfScalar[Flag]:
    done = select(Flag).where(col(Flag.acknowledged_at).is_not(None))
    return done.order_by(col(Flag.acknowledged_at).desc(), col(Flag.created_at).desc(), col(Flag.id).desc())


def text_of(study: Study, session: Session, flag: Flag, actor: str) -> str:
    """What she wrote, for a flag of the kind `text`. Each reading is audited."""
    audit(session, study.clock(), actor, "read_text", flag.participant, f"flag {flag.id}")
    hers = ItemAnswer.response_id == int(flag.key.split("/")[1]), ItemAnswer.item == flag.about
    written = session.exec(select(ItemAnswer.sealed_text).where(*hers).order_by(col(ItemAnswer.id)))
    return "\n\nShe then changed it to:\n".join(study.keys.unseal(each) for each in written if each)


def shown_flags(study: Study, flags: Iterable[Flag]) -> list[ShownFlag]:
    return [
        ShownFlag(
            flag,
            flag.direction or flag.kind,
            *_worded(study, flag),
            study.keys.unseal(flag.sealed_note) if flag.sealed_note else "",
        )
        for flag in flags
    ]


def acknowledge(study: Study, session: Session, flag: Flag, note: str, actor: str) -> None:
    """The first to acknowledge it stays on record. A later note is added below the earlier ones."""
    if len(note) > LONGEST_NOTE:
        raise InputError(f"the note has {len(note):,} characters; cut it to {LONGEST_NOTE:,}")
    now, is_first = study.clock(), flag.acknowledged_at is None
    earlier = study.keys.unseal(flag.sealed_note) if flag.sealed_note else ""
    if is_first:
        acknowledge_flag(session, flag, actor, now)
    elif not note or earlier == note or earlier.endswith(f"{actor}: {note}"):
        return
    else:
        audit(session, now, actor, "note_flag", flag.participant, f"flag {flag.id}")
    if note:
        flag.sealed_note = study.keys.seal(note if is_first else f"{earlier}\n{actor}: {note}".strip())


def _worded(study: Study, flag: Flag) -> tuple[str, str]:
    if flag.kind == "silence":
        return "Silent", "No word from her for days, and a survey went unanswered"
    if flag.kind == "help":
        return (
            "Asked for help",
            f"{_CALLS.get(flag.about or '', _EITHER_CALL)}, and was sent the help message",
        )
    asked = instrument_title(study, flag.instrument)
    if flag.kind == "text":
        return "Text to read", f"Her own words, under “{item_text(study, flag.instrument, flag.about)}”"
    if flag.kind == "safety" and flag.instrument is None:
        return "Advised to seek care", f"She reported {flag.about}"
    if flag.kind == "safety":
        return "Safety rule met", f"{title_of(flag.about)}, in {asked}; she was given its advice"
    scale = scale_title(study, flag.instrument, flag.scale)
    if flag.kind == "screen":
        return "Positive screen", scale if flag.later is None else f"{scale}: {number(flag.later)}"
    if flag.kind == "cutoff":
        return "Cut-off reached", f"{flag.about}, from {scale}: {number(flag.later)}"
    against = f"{_AGAINST[flag.comparison or '']} ({day(flag.earlier_date)})"
    headline = f"{_LEVELS[flag.level or '']} {'worse' if flag.direction == 'worsened' else 'better'}"
    return headline, f"{scale}: {from_to(flag.earlier, flag.later)}, against {against}"
