"""The measurements of a whole flight, and those that an analyst defines."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.events.signals import Readings, extreme
from flightsift.flying.en_route import within
from flightsift.flying.parameters import family, is_wired
from flightsift.limits.measures import MEASURES, MeasurementScope
from flightsift.limits.profile import Probe
from flightsift.limits.readings import Reading, worst
from flightsift.recording import Parameter, Recording
from flightsift.recording.cleaning import runs
from flightsift.segmentation import Flight
from flightsift.segmentation.altitudes import best_altitude
from flightsift.segmentation.model import GROUND_PHASES

Stretches = list[tuple[float, float]]
# Seconds that an extreme must hold. Any other must hold for 3.
_LASTING_S = dict.fromkeys(["most_load", "least_load"], 0.25)
_LASTING_S |= dict.fromkeys(["most_bank", "most_pitch", "least_pitch"], 1)
_WARNINGS = [
    key for key, m in MEASURES.items() if m.of is MeasurementScope.FLIGHT and m.parameters[0] == key
]
_OF_ATTITUDE = (*_LASTING_S, "most_angle_of_attack", "stall_warning")


def during(flight: Flight, name: str) -> Stretches:
    """Return the time spans of a flight phase, or of "airborne". Adjacent spans are joined."""
    joined: Stretches = []
    for phase in flight.phases:
        if phase.name == name or (name == "airborne" and phase.name not in GROUND_PHASES):
            meets = joined and joined[-1][1] == phase.start_s
            joined.append((joined.pop()[0] if meets else phase.start_s, phase.end_s))
    # The last sample of an approach is the touchdown's.
    return [(start_s, end_s - (name == "airborne")) for start_s, end_s in joined]


def _band(recording: Recording, stretches: Stretches, low_ft: float, high_ft: float) -> Stretches:
    if (altitude := best_altitude(recording)) is None:
        return []
    times = np.arange(0, recording.duration_s)
    feet = altitude.at(times)
    inside = within(times, stretches) & (feet >= low_ft) & (feet <= high_ft)
    return [(float(start), float(end - 1)) for start, end in runs(inside)]


def _without(stretches: Stretches, left_out: Sequence[tuple[float, float]]) -> Stretches:
    for start_s, end_s in left_out:
        parts = [part for a, b in stretches for part in ((a, min(b, start_s)), (max(a, end_s), b))]
        stretches = [(a, b) for a, b in parts if a < b]
    return stretches


def measure_flight(
    recording: Recording,
    flight: Flight,
    practice: Sequence[tuple[float, float]] = (),
    engine_out: Sequence[tuple[float, float]] = (),
) -> Readings:
    """Measure a flight's extremes, the length of its warnings, and its fuel at landing.

    Attitudes and loads leave out the `practice` spans, and oil pressure the `engine_out` spans.
    """
    airborne = during(flight, "airborne")
    narrowed = {"most_speed_low": _band(recording, airborne, -np.inf, 9500)}
    narrowed |= dict.fromkeys(_OF_ATTITUDE, _without(airborne, practice))
    narrowed["least_oil_pressure"] = _without(airborne, engine_out)
    found: Readings = {}
    for key, measure in MEASURES.items():
        if measure.of is MeasurementScope.FLIGHT and key.startswith(("most_", "least_")):
            stretches = narrowed.get(key, airborne)
            parameters = [p for p in family(recording, measure.parameters[0]) if is_wired(p)]
            lowest, size = key.startswith("least_"), key == "most_bank"
            found[key] = extreme(parameters, stretches, lowest, _LASTING_S.get(key, 3), size)
    for key in _WARNINGS:
        found[key] = _longest_warning(family(recording, key), narrowed.get(key, airborne))
    if flight.approaches and airborne:
        tanks = family(recording, "fuel_left", "fuel_right") or family(recording, "fuel_total")
        found["fuel_left_gal"] = _fuel(tanks, airborne[-1][1])
        found["fuel_left_lb"] = _fuel(family(recording, "fuel_mass"), airborne[-1][1])
    return found


def _longest_warning(switches: list[Parameter], airborne: Stretches) -> Reading | None:
    """Measure the longest time that any of these warnings sounded in the air.

    A warning that is on all flight is taken to be wired the other way round, and ignored.
    """
    found = []
    for p in switches:
        flown = within(p.times, airborne) & p.valid
        on = flown & (p.values > 0.5)
        # Some tables leave the cell blank while a warning is silent.
        brief = on.any() and np.ptp(p.times[on]) < 0.5 * sum(b - a for a, b in airborne)
        if flown.any() and (brief or on.sum() < 0.9 * flown.sum()):
            never = flown.argmax(), flown.argmax()
            start, end = max(runs(on), key=lambda run: run[1] - run[0], default=never)
            # A single sample may be a dropout.
            seconds = (end - start) / p.rate_hz if end - start > 1 else 0.0
            found.append(Reading(float(seconds), float(p.times[start])))
    return worst(found)


def _fuel(tanks: list[Parameter], landed_s: float) -> Reading | None:
    """Measure the fuel at landing. Fuel sloshes, so each tank's two-minute median is used."""
    parts = [tank.between(landed_s - 120, landed_s) for tank in tanks]
    if not any(map(is_wired, tanks)) or not all(part.valid.any() for part in parts):
        return None
    return Reading(float(sum(np.nanmedian(part.values) for part in parts)), landed_s)


def measure_probe(
    recording: Recording, flight: Flight, probe: Probe, lowest: bool
) -> Reading | None:
    """Measure the extreme that an analyst's probe defines, in its phase and altitude band."""
    stretches = during(flight, probe.during)
    if probe.above_ft is not None or probe.below_ft is not None:
        low = -np.inf if probe.above_ft is None else probe.above_ft
        high = np.inf if probe.below_ft is None else probe.below_ft
        stretches = _band(recording, stretches, low, high)
    key = probe.parameter.casefold()
    parameters = [p for p in recording.parameters if p.key == key and not p.states]
    return extreme(parameters, stretches, lowest, probe.lasting_s, probe.either_way)
