"""Logs that carry nothing personal: no token, no request line, and no exception's own message."""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime

OURS = ("cyclenote", "bot", "research", "scheduler", "storage", "scoring")


class SafeFormatter(logging.Formatter):
    def __init__(self, as_json: bool, secrets: tuple[str, ...] = ()) -> None:
        super().__init__()
        self._as_json, self._secrets = as_json, tuple(filter(None, secrets))

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="seconds"),
            "level": record.levelname.lower(),
            "source": record.name,
            # A library's arguments may be a whole update.
            "message": (record.getMessage() if record.name.startswith(OURS) else str(record.msg)).strip(),
        }
        if record.exc_info and record.exc_info[0]:
            # An exception's message may quote what she typed; its kind and place cannot.
            frames = traceback.extract_tb(record.exc_info[2])[-6:]
            entry["error"] = record.exc_info[0].__name__
            entry["where"] = " > ".join(
                f"{f.filename.rpartition('/')[2]}:{f.lineno} {f.name}" for f in frames
            )
        line = json.dumps(entry) if self._as_json else " ".join(v for k, v in entry.items() if k != "source")
        for secret in self._secrets:
            line = line.replace(secret, "[hidden]")
        return line


def set_up_logging(as_json: bool = False, secrets: tuple[str, ...] = ()) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(SafeFormatter(as_json, secrets))
    # Below WARNING, libraries log addresses, and Telegram's hold the token.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for package in OURS:
        logging.getLogger(package).setLevel(logging.INFO)
    logging.getLogger("telegram").setLevel(logging.CRITICAL + 1)
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
