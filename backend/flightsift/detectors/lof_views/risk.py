"""Which direction of deviation is risky for each parameter, and what size merits a review."""

from collections.abc import Sequence
from math import inf

import numpy as np

from flightsift.detectors.lof_views.signals import SLUGGISH, Signal, stem
from flightsift.detectors.lof_views.stages import Stage
from flightsift.recording import Array
from flightsift.recording.catalogue import CATALOGUE, Kind, System

# By the stem of a name: the gaps above and below the peers that are material (merit a review) near
# the ground. Infinity means no risk. None means a safer way to fly, which is not scored at all.
_Sides = tuple[float | None, float | None]
_ALWAYS: dict[str, _Sides] = {
    "roll": (22, None),
    "oil_pressure": (30, 16.5),
    "oil_temperature": (25, inf),
    "voltage": (2, 2),
    "vibration": (0.6, None),
    "cht": (45, inf),
    "lateral_acceleration": (0.25, 0.25),
    "normal_acceleration": (0.6, 0.6),
}
_ON_APPROACH: dict[str, _Sides] = _ALWAYS | {
    "airspeed": (16, 8.5),
    "ground_speed": (35, 35),
    "height": (200, 110),
    "vertical_speed": (inf, 600),
    "pitch": (4.5, 10),
    "angle_of_attack": (4, inf),
    "rpm": (600, inf),
    "fuel_flow": (6, inf),
    "n1": (22, 25),
    "power": (35, inf),
    "manifold_pressure": (8, inf),
    "gear_down": (None, 0.7),
    "flap": (inf, 10),
    "flap_counts": (inf, 1200),
    "airbrake": (25, None),
}
_ON_CLIMB: dict[str, _Sides] = _ALWAYS | {
    "roll": (30, None),
    "airspeed": (22, 16),
    "height": (None, inf),
    "vertical_speed": (None, 1500),
    "pitch": (9, inf),
    "angle_of_attack": (5, inf),
}
# Material gaps from the other engines or cylinders, and material swings to both sides.
_APART = {"egt": 85, "tit": 85, "cht": 35, "oil_pressure": 8, "oil_temperature": 15, "n1": 10}
_SWINGS = {"roll": 7, "pitch": 6, "airspeed": 8}
# Far out, a gap in height must also be this share of the peers' own.
HEIGHT_SHARE = 0.44
# By height in feet: how many times the material gap is tolerated, given the room to recover.
_ROOM = {150: 1.0, 500: 1.3, 1200: 2.0}
_ROOM_TO_CONFIGURE = {1000: 1.0, 1500: 3.0}
# Oil pressure follows engine speed. This many rpm from the peers, twice the gap is tolerated.
_OIL_FOLLOWS_RPM = 2000


def material_gap(signal: Signal, way: int, swing: bool, stage: Stage) -> float | None:
    """Return how far a signal must lie from its peers to merit a review.

    `way` is 1 for above the peers and -1 for below. The result is infinity if that direction
    carries no risk, and None if the direction is not scored.
    """
    name, quantity = stem(signal.name), CATALOGUE[signal.name]
    if swing:
        return _SWINGS.get(name, inf) if way > 0 else None
    if signal.siblings:
        return _APART.get(name, inf)
    if quantity.system is System.WARNINGS and quantity.kind is Kind.DISCRETE:
        return inf if way > 0 else None  # the events name these
    return (_ON_APPROACH if stage.lands else _ON_CLIMB).get(name, (inf, inf))[way < 0]


def of_a_system(signal: Signal) -> bool:
    """Whether a signal shows the aircraft's health rather than how the aircraft was flown."""
    systems = (*SLUGGISH, "oil_pressure", "voltage", "vibration", "hydraulic_low")
    return bool(signal.siblings) or stem(signal.name) in systems


def rooms(signals: Sequence[Signal], heights_ft: Array, rpm_gaps: Array) -> Array:
    """Return the tolerance that `room` gives each of these signals, indexed [signal, second]."""
    kinds = [
        (stem(each.name) == "oil_pressure", of_a_system(each), each.is_set) for each in signals
    ]
    examples = dict(zip(kinds, signals, strict=True))
    found = {kind: room(each, heights_ft, rpm_gaps) for kind, each in examples.items()}
    return np.array([found[kind] for kind in kinds])


def room(signal: Signal, heights_ft: Array, rpm_gaps: Array) -> Array:
    """Return a signal's tolerance in each second, as a multiple of the gap that merits a review.

    The tolerance grows with height, since there is room to recover. For oil pressure it grows with
    `rpm_gaps`: how much faster the first engine turned than the peers' did.
    """
    if stem(signal.name) == "oil_pressure":
        return 1 + np.abs(np.nan_to_num(rpm_gaps)) / _OIL_FOLLOWS_RPM
    table = {0: 1.0} if of_a_system(signal) else _ROOM_TO_CONFIGURE if signal.is_set else _ROOM
    return np.interp(np.nan_to_num(heights_ft), list(table), list(table.values()))
