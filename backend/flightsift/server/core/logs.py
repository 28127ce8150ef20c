"""Logs as lines of JSON on standard error, each with the id of its request or job."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

_fields: ContextVar[dict[str, Any] | None] = ContextVar("fields", default=None)
_SECRETS = re.compile(r"(?<=://)[^/\s]*(?=@)|(?:(?<=token=)|(?<=password=)|(?<=Bearer ))[^\s&'\"]+")


def scrub(text: str) -> str:
    """Without the credentials of URLs, and without tokens."""
    return _SECRETS.sub("***", text)


@contextmanager
def about(**fields: Any) -> Iterator[None]:
    """Add these to every line that is logged meanwhile."""
    token = _fields.set((_fields.get() or {}) | fields)
    try:
        yield
    finally:
        _fields.reset(token)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": scrub(record.getMessage()),
            **(_fields.get() or {}),
        }
        if record.exc_info:
            line["error"] = scrub(self.formatException(record.exc_info))
        return json.dumps(line)


def configure(level: str) -> None:
    """Libraries stay at warnings: below that, they log addresses and whole requests."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.raiseExceptions = False  # so that a full disk stops no work
    for name in ("flightsift", "flightsift_frontend", "flightsift_workers"):
        logging.getLogger(name).setLevel(level.upper())
