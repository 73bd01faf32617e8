"""Which rows an export holds."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime

from scoring.errors import InputError
from scoring.files.toml_source import suggestion


@dataclass(frozen=True)
class Selection:
    """A filter left empty keeps everything. Both dates are included, and are her local dates."""

    first_date: date | None = None
    last_date: date | None = None
    arms: tuple[str, ...] = ()
    instruments: tuple[str, ...] = ()
    participants: tuple[str, ...] = ()
    since: datetime | None = None
    deidentify: bool = False
    # The same secret gives the same fresh codes and shifts. Without one, each export draws its own.
    secret: str | None = field(default=None, repr=False)
    # Leaves out a secret recent stretch of each person who is still taking part.
    hold_back: bool = False

    def __post_init__(self) -> None:
        if self.first_date and self.last_date and self.first_date > self.last_date:
            raise InputError(
                f"the first date, {self.first_date}, is after the last, {self.last_date}: swap them."
            )
        if self.since and self.since.tzinfo is None:
            raise InputError("the time to export changes since has no time zone: give it in UTC.")
        if self.hold_back and not self.deidentify:
            raise InputError("holding back recent days only hides shifted dates: de-identify the export too.")
        if self.since and self.deidentify:
            raise InputError(
                "fresh codes cannot be merged with an earlier export: use --since or --deidentify, not both."
            )

    def describe(self, sites: Collection[str] = ()) -> str:
        """Names no participant, and no date if de-identified, so it may be logged and shared."""
        dates = f"dates {self.first_date or 'first'} to {self.last_date or 'last'}"
        parts = (
            self.deidentify and "de-identified",
            self.hold_back and "recent days held back",
            (self.first_date or self.last_date) and ("a range of dates" if self.deidentify else dates),
            sites and f"sites {', '.join(sites)}",
            self.arms and f"arms {', '.join(self.arms)}",
            self.instruments and f"instruments {', '.join(self.instruments)}",
            self.participants and f"chosen participants ({len(set(self.participants))})",
            self.since and f"changes since {self.since.isoformat()}",
        )
        return "; ".join(part for part in parts if isinstance(part, str)) or "everything"


EVERYTHING = Selection()


def require_known(names: Iterable[str], known: Collection[str], noun: str) -> None:
    for name in names:
        if name not in known:
            mend = suggestion(name, known) if known else "it has none, so leave the filter out"
            raise InputError(f'this study has no {noun} "{name}"; {mend}')
