"""What a table is, and the rows that fill it.

Until they are written, dates are days and times are seconds since 1970: whole numbers are quick to
fetch and to shift, and are the same from either database.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property, lru_cache
from itertools import chain, repeat
from operator import itemgetter
from typing import Any, Literal
from zoneinfo import ZoneInfo

Row = tuple[Any, ...]
# A `name` is an id or a keyword; `text` is anything that a person wrote.
Kind = Literal["name", "text", "integer", "number", "boolean", "date", "utc", "local"]
SECONDS_A_DAY = 86_400
# Clocks change only on a quarter of an hour.
_QUARTER_HOUR = 900
_FIRST_DAY = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    values: Mapping[Any, str] = field(default_factory=dict)
    # Left empty in a de-identified export.
    identifying: bool = False
    # The same for all the items or scales of one response, and so worked out once for them.
    shared: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    row_is: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


@dataclass
class Rows:
    """Whole rows in `own`; or their own columns there, with each of `shared` serving `counts` of them."""

    own: list[Row] = field(default_factory=list)
    shared: list[Row] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)

    def extend(self, more: "Rows") -> None:
        self.own += more.own
        self.shared += more.shared
        self.counts += more.counts

    def whole(self, table: Table) -> Iterator[Row]:
        if not self.shared:
            return iter(self.own)
        stored = [column.name for column in sorted(table.columns, key=lambda column: column.shared)]
        in_order = itemgetter(*map(stored.index, table.names))
        shared = chain.from_iterable(map(repeat, self.shared, self.counts))
        return (in_order(own + rest) for own, rest in zip(self.own, shared, strict=True))

    def records(self, table: Table) -> Iterator[dict[str, Any]]:
        """Rows fit for JSON, with dates and times in ISO 8601."""
        timed = [(each.name, _AS_ISO[each.kind]) for each in table.columns if each.kind in _AS_ISO]
        for row in self.whole(table):
            record = dict(zip(table.names, row, strict=True))
            for name, as_iso in timed:
                if record[name] is not None:
                    record[name] = as_iso(record[name])
            yield record


def day_number(day: date) -> int:
    return day.toordinal() - _FIRST_DAY


def as_date(day: int) -> date:
    return date.fromordinal(day + _FIRST_DAY)


def as_clock(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC).replace(tzinfo=None)


def local_seconds(utc: int | None, zone: str) -> int | None:
    """What a clock in that zone showed."""
    return None if utc is None else utc + _offset(zone, utc // _QUARTER_HOUR)


@lru_cache(maxsize=2**15)
def _offset(zone: str, quarter_hour: int) -> int:
    offset = datetime.fromtimestamp(quarter_hour * _QUARTER_HOUR, ZoneInfo(zone)).utcoffset()
    return int(offset.total_seconds()) if offset else 0


_AS_ISO: dict[Kind, Callable[[int], str]] = {
    "date": lambda day: as_date(day).isoformat(),
    "utc": lambda seconds: f"{as_clock(seconds).isoformat()}Z",
    "local": lambda seconds: as_clock(seconds).isoformat(),
}
