"""Every detector, by its name. Importing this loads none of them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from flightsift.detectors import MARKED, davac, events, futura, history, lof, nadca, stc, takeoff
from flightsift.detectors.entry import Detector, Phase, Training

_BUILT_IN = [each.DETECTOR for each in (events, lof, takeoff, nadca, stc, davac, futura)]
DETECTORS = {each.name: each for each in (*_BUILT_IN, replace(history.DETECTOR, follows=stc.NAME))}
# What `flightsift analyze` runs unless it is told otherwise.
DEFAULT = lof.NAME


def register(name: str, title: str, implementation: str, **more: Any) -> Detector:
    """Add a detector. The arguments are the fields of its entry."""
    DETECTORS[name] = Detector(name, title, implementation, **more)
    return DETECTORS[name]


def chosen(names: Collection[str]) -> list[Detector]:
    """Return the detectors of these names, with any whose results they need."""
    needed = {DETECTORS[name].follows for name in names}
    return [each for name, each in DETECTORS.items() if name in names or name in needed]


def flight_detectors() -> list[Detector]:
    """Return the detectors that examine one flight at a time."""
    return [each for each in DETECTORS.values() if each.examines_flights]


def cohort_detectors() -> dict[Phase, Detector]:
    """Return the detector that compares each phase of flight with its peers."""
    return {each.compares: each for each in DETECTORS.values() if each.compares}


def followers_of(name: str) -> list[Detector]:
    """Return the detectors that look across an aircraft's flights in this one's results."""
    return [each for each in DETECTORS.values() if each.follows == name]


def following() -> list[str]:
    """Return the names of the detectors that look across an aircraft's flights."""
    return [name for name, each in DETECTORS.items() if each.follows]


def measuring() -> list[str]:
    """Return the names of the detectors whose results depend on limits and surroundings."""
    return [name for name, each in DETECTORS.items() if each.measures]


def correcting() -> list[str]:
    """Return the names of the detectors that correct faulty sensors for the others."""
    return [name for name, each in DETECTORS.items() if each.corrects]


def trainings() -> dict[str, Training]:
    """Return each learning detector's needs, the quick ones that serve whole fleets first."""
    needs = [(name, each.training) for name, each in DETECTORS.items() if each.training]
    return dict(sorted(needs, key=lambda pair: pair[1].per_aircraft is not None))


def titles() -> dict[str, str]:
    """Return each detector's plain title by its name, and that of an officer's own marks."""
    return {name: each.title for name, each in DETECTORS.items()} | {MARKED: "Marked by an officer"}
