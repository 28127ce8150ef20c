"""Detectors. Each reports findings in the one shape defined here.

Importing this package is cheap; the modules that need numba or torch are imported by name.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

# A learned method as its paper has it, as adapted here, or its plain rival. The default is the one
# that did best on real flights.
Form = Literal["default", "published", "adapted", "plain"]


class Level(StrEnum):
    UNSCORED = "unscored"
    NORMAL = "normal"
    POSSIBLE = "possible"
    PROBABLE = "probable"


class Lane(StrEnum):
    """Whose business a finding is. The record is true, and needs nobody."""

    SAFETY = "safety"
    MAINTENANCE = "maintenance"
    DATA = "data"
    RECORD = "record"


@dataclass(frozen=True)
class Finding:
    """What a detector reports. `parameters` are named as in the file, most telling first.

    `event` is the key of the named event that it is, if it is one. `weight` is its size toward
    risk, as a multiple of the least that merits a review: without one, triage goes by its level.
    `quantities` are the catalogue names of the parameters that it is about. `kind` says in a few
    words what findings like it have in common, and `rarity` places it among its peers.
    """

    detector: str
    level: Level
    start_s: float
    end_s: float
    parameters: list[str]
    summary: str
    score: float
    event: str | None = None
    lane: Lane = Lane.SAFETY
    weight: float | None = None
    quantities: list[str] = field(default_factory=list)
    kind: str = ""
    rarity: str = ""


MARKED = "marked"
ACROSS_FLIGHTS = "history"
TITLES = {
    "events": "Event",
    "lof": "Unusual approach",
    "takeoff": "Unusual take-off",
    "nadca": "Landing sensor fault",
    "stc": "Sensor anomaly",
    "davac": "Changed relationship",
    "futura": "Turbulence warning",
    ACROSS_FLIGHTS: "Change across flights",
    MARKED: "Marked by an officer",
}
