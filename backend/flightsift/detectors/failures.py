"""Keep a detector's failure on one flight from costing anything but that result."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

ValueT = TypeVar("ValueT")
log = logging.getLogger(__name__)


class OutageError(Exception):
    """Samples cannot be reached just now. It is no detector's fault, so it is never caught here."""


@dataclass(frozen=True)
class Failure:
    """An unexpected error, worded to follow its subject: "failed: ValueError: ..."."""

    error: str


def attempt(work: Callable[..., ValueT], *arguments: object) -> ValueT | Failure:
    """Call `work`, and return its value or, if it raises an error, a Failure. An outage is raised
    on.
    """
    try:
        return work(*arguments)
    except OutageError:
        raise
    except Exception as error:
        log.info("a step of the analysis failed", exc_info=True)
        first_line = str(error).partition("\n")[0][:200]
        return Failure(f"failed: {type(error).__name__}: {first_line}")


def failure_sentence(error: str) -> str:
    """Return the sentence that tells an officer that a detector failed."""
    return f"Not checked: the detector {error.rstrip('.')}."
