"""Find the airport near a position, and convert a clock that states no time zone to UTC."""

from dataclasses import replace
from datetime import UTC
from functools import cache
from zoneinfo import ZoneInfo

import airportsdata
import numpy as np

from flightsift.formats import zones
from flightsift.recording import Array, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.notes import clock_note
from flightsift.recording.questions import Question, Topic

_NEAR_DEG = 1.0


@cache
def _airports() -> tuple[Array, Array, list[airportsdata.Airport]]:
    listed = list(airportsdata.load().values())
    return np.array([a["lat"] for a in listed]), np.array([a["lon"] for a in listed]), listed


def airport_within(
    latitude: float, longitude: float, degrees: float
) -> airportsdata.Airport | None:
    """Return the airport nearest a position, or None if it is over `degrees` of arc away."""
    norths, easts, listed = _airports()
    apart = np.hypot(norths - latitude, wrap_180(easts - longitude) * np.cos(np.radians(latitude)))
    return listed[int(apart.argmin())] if apart.min() < degrees else None


def ask_zone(column: str) -> Question:
    """Return a question that asks for a time column's zone.

    Until `settle` has run, the recording's times stay as they are written.
    """
    text = f"The column “{column}” states no time zone, and no position shows one. Which is it?"
    return Question(Topic.ZONE, text, {"UTC": "UTC"}, column)


def _zone_of_airport(recording: Recording) -> str | None:
    north, east = recording.get("latitude"), recording.get("longitude")
    if not (north and east):
        return None
    first = north.times[north.valid][:30]
    places = np.column_stack([north.at(first), east.at(first)])
    if not len(places := places[np.isfinite(places).all(axis=1)]):
        return None
    latitude, longitude = np.median(places, axis=0)
    airport = airport_within(latitude, longitude, _NEAR_DEG)
    return airport["tz"] if airport else None


def settle(recording: Recording, given: str | None) -> None:
    """Convert a recording's start to UTC, if its clock stated no time zone.

    The `given` zone is used or, for a clock that says it is local, the airport's zone. Any other
    clock may be UTC or local, so it stays as written, and the sender is asked.
    """
    if not (asked := recording.asks(Topic.ZONE)):
        return
    question, written = asked[0], recording.start
    recording.questions.remove(question)
    if written is None:
        return
    column = question.column or ""
    name = given if given not in (None, zones.LOCAL) else _zone_of_airport(recording)
    if name is None:
        recording.questions.append(question)
        return
    zone = zones.zone_named(name) if name == given else ZoneInfo(name)
    local, again = (written.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if not (given or zones.says_local(column)):
        text = f"The column “{column}” states no time zone. "
        text += f"Is it UTC, or local time at the airport ({name})?"
        choices = {"UTC": "UTC", zones.LOCAL: "Local time"}
        recording.questions += [replace(question, text=text, choices=choices)] * (local != written)
        return
    recording.start = local.astimezone(UTC)
    recording.notes.append(clock_note(f"the time zone of {column} is taken as {name}"))
    if local.utcoffset() != again.utcoffset():
        text = f"The clocks were changed in that hour. Which offset is {column} in?"
        offsets = [f"UTC{each:%z}" for each in (local, again)]
        recording.questions.append(replace(question, text=text, choices={o: o for o in offsets}))
