"""Which fleet a recording belongs to."""

import hashlib
import re

from flightsift.recording import Recording
from flightsift.recording.catalogue import System
from flightsift.recording.questions import Question, Topic
from flightsift.recording.tails import bare_tail

UNKNOWN_TYPE = "Unknown type"


def fleet_type(recording: Recording, fallback: str | None = None) -> str:
    """The type that the file states, else `fallback`, else a name made from its layout.

    Files of unknown type are compared only if they have the same format and as many engine
    parameters, which keeps most different types apart. With no known parameter, they need the
    same column names.
    """
    if stated := recording.aircraft_type or fallback:
        return " ".join(stated.split())[:100]
    if recording.unmapped:
        keys = sorted(p.key for p in recording.parameters)
        layout = hashlib.sha256("\n".join(keys).encode()).hexdigest()[:4]
        return f"{UNKNOWN_TYPE} ({recording.format} {layout}, {len(keys)} parameters)"
    engine = sum(
        1 for p in recording.parameters if p.quantity and p.quantity.system is System.ENGINE
    )
    return f"{UNKNOWN_TYPE} ({recording.format}, {engine} engine parameters)"


def identity(name: str, simulated: bool) -> str:
    """A key that ignores letter case, and never lets simulated flights join real ones."""
    return f"{'simulated' if simulated else 'real'}:{name.casefold()}"


def tail_identity(tail: str, simulated: bool) -> str:
    """Return an aircraft's key, which is the same however its tail is written."""
    return identity(bare_tail(tail), simulated)


def contradicts(stated: str, known: str) -> bool:
    """Whether two names are of different types: both have model numbers, and they share none."""
    one, other = (set(re.findall(r"\d+", name)) for name in (stated, known))
    return bool(one and other) and one.isdisjoint(other) and not known.startswith(UNKNOWN_TYPE)


def ask_which_aircraft(tail: str, stated: str, known: str) -> Question:
    text = f"It states the type {stated}, but {tail} is known as a {known}. Is it that aircraft?"
    choices = {"same": "The same aircraft", "other": "Another one"}
    return Question(Topic.AIRCRAFT, text, choices, subject=tail_apart(tail, stated))


def tail_apart(tail: str, aircraft_type: str) -> str:
    """Name an aircraft whose recorder has the id of one of another type."""
    return f"{tail} ({aircraft_type})"[:100]
