"""A piston engine's health, and the fuel and electrical systems."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import minimum_filter1d

from flightsift.detectors.events.signals import Readings, held
from flightsift.flying.engines import Engine
from flightsift.flying.manoeuvres import AirWork
from flightsift.flying.parameters import RATE_HZ, family, is_wired
from flightsift.flying.resampled import ResampledFlight, highest, shifted, steadied, typical
from flightsift.limits.readings import Reading, worst
from flightsift.recording import Mask

_CRUISE_OF_FULL_RPM = 0.8
_SETTLED_S = 60


def measure_systems(work: AirWork) -> Readings:
    """Measure the health of piston engines, the electrical system and the fuel balance."""
    sampled = work.sampled
    # An engine that was stopped is cold and has no oil pressure, and that is no news.
    running = sampled.airborne & ~sampled.mask([loss.spell for loss in work.power_losses], 120)
    found: Readings = {}
    for engine in (each for each in work.engines if each.is_piston):
        where = f"engine {engine.number}" if len(work.engines) > 1 else ""
        for key, reading in _piston(engine, running).items():
            both = found.get(key), reading and replace(reading, where=where)
            found[key] = worst(both, lowest=key == "oil_pressure_at_power")
    powered = np.any([_at_power(engine) for engine in work.engines] or [running], axis=0)
    return found | _electrics(sampled, running & powered) | {"fuel_imbalance": _imbalance(sampled)}


def _at_power(engine: Engine) -> Mask:
    return ~(engine.rpm < _CRUISE_OF_FULL_RPM * highest(engine.rpm))


def _piston(engine: Engine, running: Mask) -> Readings:
    sampled, heads, exhausts = engine.sampled, engine.cylinders("cht"), engine.cylinders("egt")
    powered = running & _at_power(engine) & ~(engine.share < 0.4)
    size = _SETTLED_S * RATE_HZ + 1
    settled = minimum_filter1d(powered, size, origin=size // 2)
    cooled = np.fmax.reduce([shifted(head, -60) - head for head in map(steadied, heads)])
    found = {
        "cooling_rate": held(sampled, cooled, running, 3),
        "oil_pressure_at_power": held(sampled, engine.trace("oil_pressure"), powered, 10, True),
    }
    for key, rows in (("cht_spread", heads), ("egt_spread", exhausts)):
        spread = np.fmax.reduce(rows) - np.fmin.reduce(rows)
        found[key] = held(sampled, spread, settled, 30) if len(rows) > 1 else None
    return found


def _electrics(sampled: ResampledFlight, charging: Mask) -> Readings:
    """Measure bus voltage, as a percentage of nominal, and battery discharge.

    A bus is taken to be of 14 V or of 28 V by what it usually reads.
    """
    found: Readings = {}
    buses = [sampled[p.key] for p in family(sampled.recording, "voltage")]
    shares = [
        100 * bus / (14 if usual < 18 else 28) for bus in buses if (usual := typical(bus)) > 8
    ]
    for key, lowest in (("low_voltage", True), ("high_voltage", False)):
        found[key] = worst((held(sampled, each, charging, 10, lowest) for each in shares), lowest)
    batteries = [sampled[p.key] for p in family(sampled.recording, "current")[:1] if is_wired(p)]
    found["discharge"] = worst(held(sampled, -amps, charging, 30) for amps in batteries)
    return found


def _imbalance(sampled: ResampledFlight) -> Reading | None:
    """Measure the fuel imbalance that lasted two minutes, since gauges read wrongly in turns."""
    tanks = family(sampled.recording, "fuel_left", "fuel_right")
    if len(tanks) < 2 or not all(map(is_wired, tanks)):
        return None
    apart = np.abs(sampled["fuel_left"] - sampled["fuel_right"])
    return held(sampled, apart, sampled.airborne, 120)
