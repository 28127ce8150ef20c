"""Default limits by aircraft type. An operator must check them against their own manuals."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from math import isnan
from typing import Any

from flightsift.limits.measures import read_table
from flightsift.limits.profile import Event, Profile

EDITION = 3
_OF_A_JET = {"n1_1", "n2_1", "mach", "fuel_mass_flow_1", "radio_height"}
_EVENTS, _TYPES = read_table("events.toml"), read_table("types.toml")
TYPES: dict[str, str] = {key: each["title"] for key, each in _TYPES.items()}


@dataclass
class _Figures:
    limits: dict[str, list[float]]
    aircraft: dict[str, float] = field(default_factory=dict)
    stability: dict[str, float] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)


def type_of(name: str, parameters: Collection[str | None]) -> str:
    """Return the key in TYPES that a fleet's name, or else its parameters, suggest."""
    # What is in brackets says how a file of no known type is laid out.
    name = name.partition("(")[0] if name.casefold().startswith("unknown") else name
    for key, each in _TYPES.items():
        if "names" in each and re.search(each["names"], name, re.IGNORECASE):
            return key
    if "torque_1" in parameters or "torque_percent_1" in parameters:
        return "turboprop"
    if "rpm_1" in parameters or _OF_A_JET.isdisjoint(parameters):
        return "twin" if "rpm_2" in parameters else "single"
    return "business_jet" if "n1_1" in parameters and "n1_2" not in parameters else "narrow_body"


def _figures(key: str) -> _Figures:
    own: dict[str, Any] = _TYPES[key]
    if "like" in own:
        found = _figures(own["like"])
    else:
        rows = _EVENTS["events"].items()
        found = _Figures({k: row[own["engines"]] for k, row in rows if own["engines"] in row})
    found.limits |= own.get("generic", {})
    found.aircraft |= own.get("figures", {})
    found.stability |= own.get("stability", {})
    for section, figures in (("handbook", found.limits), ("aircraft", found.aircraft)):
        for name, (figure, quoted) in own.get(section, {}).items():
            figures[name], found.sources[name] = figure, f"{own['source']}: {quoted}"
    for name in own.get("without", ()):
        del found.limits[name]
    return found


@cache
def _profile(key: str) -> Profile:
    figures = _figures(key)
    events = [
        {"key": name, "limits": [None if isnan(each) else each for each in figures.limits[name]]}
        | {field: row[field] for field in ("name", "measurement", "below") if field in row}
        for name, row in _EVENTS["events"].items()
        if name in figures.limits
    ]
    return Profile.model_validate(
        {"events": events, "aircraft": figures.aircraft, "stability": figures.stability}
        | {"trains": _TYPES[key].get("trains"), "edition": EDITION}
    )


def starting_profile(kind: str) -> Profile:
    """Return an aircraft type's default limits. `kind` is a key of TYPES."""
    profile = _profile(kind)
    return profile.model_copy(update={"events": list(profile.events)})


def sources(kind: str) -> dict[str, str]:
    """Return the handbook citation for each of a type's limits and figures that has one.

    The others are generic.
    """
    return _figures(kind).sources


def completed(saved: Profile, starting: Profile) -> Profile:
    """Return a saved profile with the newer events and missing settings of a default profile.

    The saved events stay as they are. A new event gets a longer key if an analyst's event has its
    key already.
    """
    events, taken = list(saved.events), {event.key: event for event in saved.events}
    for event in starting.events:
        is_new = _EVENTS["events"][event.key].get("edition", 1) > saved.edition
        if is_new and not _is_alike(taken.get(event.key), event):
            key = event.key
            while key in taken:
                key += "_"
            events.append(event.model_copy(update={"key": key}))
    trains = starting.trains if saved.trains is None else saved.trains
    filled = {"events": events, "aircraft": saved.aircraft or starting.aircraft, "trains": trains}
    return saved.model_copy(update=filled | {"edition": max(saved.edition, EDITION)})


def _is_alike(own: Event | None, new: Event) -> bool:
    return own is not None and (own.measurement, own.below) == (new.measurement, new.below)
