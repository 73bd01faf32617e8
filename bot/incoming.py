"""What is kept of an update: no name, no username and no location."""

import json
from dataclasses import dataclass
from typing import Any, Literal

LONGEST_TYPED = 1000
Kind = Literal[
    "text", "too_long", "tap", "edit", "location", "file", "other", "blocked", "unblocked", "flood", "app"
]


@dataclass(frozen=True)
class Incoming:
    kind: Kind
    # What she typed, a button's data, the time zone of a location, or a file's id.
    text: str = ""
    message_id: int | None = None
    tap_id: str | None = None
    # Telegram's time for a message, in seconds since 1970. Taps have none.
    sent_at: float | None = None
    language: str | None = None
    in_group: bool = False
    size: int = 0
    # For "app": the dates read from a period app's export.
    content: dict[str, Any] | None = None

    def to_json(self) -> str:
        return json.dumps({name: value for name, value in vars(self).items() if value})

    @classmethod
    def from_json(cls, text: str) -> "Incoming":
        return cls(**json.loads(text))
