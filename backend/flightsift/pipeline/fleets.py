"""Which fleet a recording belongs to."""

import hashlib
import re

from flightsift.recording import Recording
from flightsift.recording.catalogue import System
from flightsift.recording.questions import Question, Topic
from flightsift.recording.tails import bare_tail

# Stored fleets are named with this, so a change to it needs a migration.
UNKNOWN_TYPE = "Unknown type"


def fleet_type(recording: Recording, fallback: str | None = None) -> str:
    """Return the aircraft type that names a recording's fleet.

    It is the type that the file states, else `fallback`, else a name made from the file's layout.
    Files of unknown type then share a fleet only if they have the same format and as many engine
    parameters, which keeps most types apart. With no known parameter, they need the same column
    names.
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


def is_unknown_type(name: str) -> bool:
    """Whether a fleet still has the name that `fleet_type` made up, which states no type."""
    return name.startswith(UNKNOWN_TYPE)


def identity(name: str, simulated: bool) -> str:
    """Return a key for a name that ignores case, and keeps simulated flights from real ones."""
    return f"{'simulated' if simulated else 'real'}:{name.casefold()}"


def tail_identity(tail: str, simulated: bool) -> str:
    """Return an aircraft's key, which is the same however its tail is written."""
    return identity(bare_tail(tail), simulated)


def contradicts(stated: str, known: str) -> bool:
    """Whether two names of aircraft types conflict: both have model numbers, and share none."""
    one, other = (set(re.findall(r"\d+", name)) for name in (stated, known))
    return bool(one and other) and one.isdisjoint(other) and not is_unknown_type(known)


def ask_which_aircraft(tail: str, stated: str, known: str) -> Question:
    """Return the question for a file whose stated type conflicts with that of the aircraft it
    names.
    """
    text = f"It states the type {stated}, but {tail} is known as a {known}. Is it that aircraft?"
    choices = {"same": "The same aircraft", "other": "Another one"}
    return Question(Topic.AIRCRAFT, text, choices, subject=tail_apart(tail, stated))


def tail_apart(tail: str, aircraft_type: str) -> str:
    """Return a separate name for an aircraft whose recorder id already belongs to another type."""
    return f"{tail} ({aircraft_type})"[:100]
