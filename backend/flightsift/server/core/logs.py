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
    """Return a text with its tokens, passwords and URL credentials replaced by asterisks."""
    return _SECRETS.sub("***", text)


@contextmanager
def about(**fields: Any) -> Iterator[None]:
    """Add the given fields to every line that is logged within a `with` block."""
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
    """Send logs to standard error as lines of JSON, with Flightsift's own at the given level.

    Libraries log only warnings and errors, since their lower levels hold addresses and whole
    requests.
    """
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.raiseExceptions = False  # so that a full disk stops no work
    for name in ("flightsift", "flightsift_frontend", "flightsift_workers"):
        logging.getLogger(name).setLevel(level.upper())
