"""What a measurement is, and the list of them that measures.toml holds."""

import tomllib
from dataclasses import dataclass
from enum import StrEnum
from importlib.resources import files
from typing import Any


class MeasurementScope(StrEnum):
    TAKEOFF = "takeoff"
    APPROACH = "approach"
    FLIGHT = "flight"


class Topic(StrEnum):
    """The sections of measures.toml, each with its heading."""

    HAPPENING = "What happened"
    MANOEUVRE = "Manoeuvres"
    TAKEOFF = "Take-off and climb"
    APPROACH = "Approach and landing"
    FLIGHT = "The whole flight"
    SYSTEMS = "Engines and systems"
    OWN = "Your own events"


@dataclass(frozen=True)
class Measure:
    """The definition of a measurement. `of` says if it is per take-off, approach or flight.

    `parameters` are catalogue names, or their stems for each engine and cylinder. `says` is the
    phrase for an event's sentence, with {} for the value.
    """

    label: str
    unit: str
    of: MeasurementScope
    parameters: tuple[str, ...]
    says: str = ""
    topic: Topic = Topic.OWN

    @property
    def has_occurrences(self) -> bool:
        """Whether the measurement can occur several times in a flight, each with a sentence."""
        return self.topic in (Topic.HAPPENING, Topic.MANOEUVRE)


def read_table(name: str) -> dict[str, Any]:
    """Parse a TOML file that lies beside this module."""
    return tomllib.loads((files(__package__) / name).read_text(encoding="utf-8"))


GATES = {"1000": "at 1,000 ft", "500": "at 500 ft", "threshold": "over the threshold"}
_AT_GATES = {
    "speed": ("Airspeed", "kt", "flew {}", "airspeed"),
    "sink": ("Sink rate", "ft/min", "sank at {}", "vertical_speed"),
    "bank": ("Bank", "deg", "banked {}", "roll"),
    "above_path": ("Height above a 3° path", "ft", "was {} above a 3° path", "height"),
    "off_centre": ("Distance from the centre line", "m", "was {} off the centre line", "roll"),
}


def _measures() -> dict[str, Measure]:
    sections = read_table("measures.toml")
    gates = {
        f"{key}_{gate}": (f"{label} {where}", unit, f"{says} {where}", parameter)
        for gate, where in GATES.items()
        for key, (label, unit, says, parameter) in _AT_GATES.items()
    }
    sections["approach"] = gates | sections["approach"]
    scopes = {"takeoff": MeasurementScope.TAKEOFF, "approach": MeasurementScope.APPROACH}
    found = {}
    for name, rows in sections.items():
        scope, topic = scopes.get(name, MeasurementScope.FLIGHT), Topic[name.upper()]
        for key, (label, unit, says, *shown) in rows.items():
            found[key] = Measure(label, unit, scope, tuple(shown), says, topic)
    return found


MEASURES = _measures()
# The measurements that are taken at one height, which their sentences name.
AT_A_HEIGHT = {
    f"{key}_{feet}" for key in (*_AT_GATES, "climb_speed", "time_to") for feet in (500, 1000)
}
# The measurement that is 1 for a flight that is plainly a lesson.
LESSON = "lessons"
# Manoeuvres that are normal in any flight, whether its fleet trains or not.
ROUTINE = ("circuits", "run_ups")
