"""What the queue holds, and how it is gathered from its sources."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlmodel import Session

from cyclenote.console.access.visits import Visit

DEALT_WITH_FOR = timedelta(days=7)


@dataclass(frozen=True)
class Item:
    participant: str
    headline: str
    detail: str
    # When it began to wait.
    since: datetime | None
    # Where it is dealt with, and what that link says.
    link: str
    action: str
    # The colour of its badge: grave, notable or neutral.
    tone: str = "neutral"
    # What the time since then is called.
    wait: str = "waiting"
    # A flag that can be acknowledged from the queue.
    flag_id: int | None = None
    dealt_by: str | None = None
    dealt_at: datetime | None = None
    note: str = ""
    # The tab of her page that holds what she said.
    source: str | None = None


# Given a snapshot, which shows only the reader's sites, and how many items are wanted at most.
Finder = Callable[[Visit, Session, int], Sequence[Item]]


@dataclass(frozen=True)
class Source:
    title: str
    # In the order in which they should be taken.
    waiting: Finder
    # Those dealt with in the last `DEALT_WITH_FOR`, the latest first.
    dealt_with: Finder = lambda _visit, _session, _most: ()
    # The page that lists them all.
    everything: str | None = None


@dataclass(frozen=True)
class Section:
    source: Source
    items: Sequence[Item]
    has_more: bool


def waiting_sections(visit: Visit, sources: Sequence[Source], most: int) -> list[Section]:
    with visit.study.database.snapshot() as session:
        found = [(source, source.waiting(visit, session, most + 1)) for source in sources]
    return [Section(source, items[:most], len(items) > most) for source, items in found if items]


def dealt_with_lately(visit: Visit, sources: Sequence[Source], most: int) -> list[Item]:
    with visit.study.database.snapshot() as session:
        items = [item for source in sources for item in source.dealt_with(visit, session, most)]
    now = visit.study.clock()
    return sorted(items, key=lambda item: item.dealt_at or now, reverse=True)[:most]
