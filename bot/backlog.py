"""How much work is waiting in the database."""

from dataclasses import dataclass

from sqlalchemy import func
from sqlmodel import col, select

from scheduler.study import Study
from storage.tables import Inbox, Outbox, Participant, Priority


@dataclass(frozen=True)
class Backlog:
    updates: int
    messages: int
    replies: int
    participants: int

    @property
    def of_replies(self) -> int:
        """What someone is waiting for."""
        return self.updates + self.replies

    @property
    def total(self) -> int:
        return self.updates + self.messages + self.participants


def count_backlog(study: Study) -> Backlog:
    waiting = (
        [col(Inbox.state) == "pending"],
        [~col(Outbox.done)],
        [~col(Outbox.done), col(Outbox.priority) == Priority.REPLY],
        [col(Participant.wake_at) <= study.clock()],
    )
    counts = [select(func.count()).where(*conditions).scalar_subquery() for conditions in waiting]
    with study.database.snapshot() as session:
        return Backlog(*session.exec(select(counts[0], counts[1], counts[2], counts[3])).one())
