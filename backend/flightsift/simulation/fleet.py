"""The demo fleet: four jets on a triangle of airports, a few flights with a planted anomaly."""

from datetime import UTC, datetime, timedelta
from itertools import cycle

import numpy as np

from flightsift.segmentation.airports import bundled_airports
from flightsift.segmentation.runway_frame import Runway
from flightsift.simulation.plan import Anomaly, FlightPlan
from flightsift.simulation.sensor_faults import FaultKind, SensorFault
from flightsift.simulation.signal_faults import SignalFault
from flightsift.simulation.turbulence import Patch

AIRCRAFT_TYPE = "Demo regional jet"
# The fourth jet is new to the fleet: too few flights for a cohort of its own.
_FLIGHTS_BY_TAIL = {901: 63, 902: 63, 903: 63, 904: 12}
FLIGHTS = sum(_FLIGHTS_BY_TAIL.values())
_RUNWAYS = {"KMSP": ("30L", "12R"), "KRST": ("31", "13"), "KLSE": ("36", "18")}
_FIRST_DAY = datetime(2025, 5, 5, 12, tzinfo=UTC)
_ANOMALIES = dict(zip(range(7, FLIGHTS, 19), cycle(Anomaly)))
_GO_AROUND_EVERY = 47
# By flight number. Jet 902's radio altimeter fails again and again.
_SENSOR_FAULTS = {
    20: SensorFault("position", "across", FaultKind.DRIFT, 110, 45, 220),
    50: SensorFault("localizer", "across", FaultKind.NOISE, 70, 20, 120),
    100: SensorFault("radio_height", "height", FaultKind.BIAS, 22, 12, 40),
    109: SensorFault("radio_height", "height", FaultKind.NOISY_BIAS, 75, 25, -220),
    117: SensorFault("radio_height", "height", FaultKind.BIAS, 50, 18, 180),
    123: SensorFault("radio_height", "height", FaultKind.SCALE_FACTOR, 95, 30, 260),
    140: SensorFault("altitude_baro", "height", FaultKind.DRIFT, 120, 60, -240),
}
# Far from the landing, so that only the whole-flight detectors see them.
_SIGNAL_FAULTS = {
    55: SignalFault("EGT_2", "bias", 500, 740, 90),
    112: SignalFault("OIP_1", "drift", 300, 950, -12),
}
# Over its last flights, jet 903's right engine's oil runs a little hotter each time.
_DECAY_FLIGHTS = range(173, 189)
_SIGNAL_FAULTS |= {
    number: SignalFault("OIT_2", "bias", 0, 86400, 0.6 * (number - _DECAY_FLIGHTS.start + 1))
    for number in _DECAY_FLIGHTS
}
# Three patches of turbulence have a precursor, and one does not.
_ROUGH_AIR = {
    12: Patch(520, 40, 11, 110, 1.4),
    78: Patch(470, 35, 6, 90, 1.3),
    95: Patch(560, 25, 6),
    150: Patch(430, 45, 3.5, 120, 1.3),
}
_LATE_ROTATION_KT = {165: 28.0}
_FLAMEOUT_S = {36: 330.0}


def preview(size: int) -> list[int]:
    """Choose the numbers of `size` demo flights that show most planted faults, the gravest last.

    Any places left go to ordinary flights from every tail and week, which serve as peers.
    """
    planted = [*_ROUGH_AIR, *_SENSOR_FAULTS, *_LATE_ROTATION_KT, *_ANOMALIES, *_FLAMEOUT_S]
    planted = list(dict.fromkeys(planted))[-size:]
    ordinary = [n for n in range(FLIGHTS) if n not in planted and n not in _SIGNAL_FAULTS]
    spread = np.linspace(0, len(ordinary) - 1, size - len(planted)).round().astype(int)
    return [*(ordinary[place] for place in spread), *planted]


def _runway(airport: str, rng: np.random.Generator) -> Runway:
    name = _RUNWAYS[airport][int(rng.random() < 0.3)]
    return next(runway for runway in bundled_airports().runways(airport) if runway.name == name)


def demo_plan(number: int, seed: int = 0) -> FlightPlan:
    """Return the plan of one of the demo fleet's flights, numbered from 0 to FLIGHTS - 1."""
    legs = [(tail, leg, count) for tail, count in _FLIGHTS_BY_TAIL.items() for leg in range(count)]
    tail, leg, count = legs[number]
    rng = np.random.default_rng([seed, number])
    airports = list(_RUNWAYS)
    origin, destination = (airports[(tail + leg + step) % 3] for step in (0, 1))
    day = (leg + max(_FLIGHTS_BY_TAIL.values()) - count) // 3
    # Three jets leave three airports together, so that none needs another's runway. The fourth
    # follows the first an hour later.
    minutes = 150 * (leg % 3) + 60 * (tail % 10 > len(airports)) + int(rng.integers(0, 5))
    return FlightPlan(
        seed=int(rng.integers(2**31)),
        tail=tail,
        start=_FIRST_DAY + timedelta(days=day, minutes=minutes),
        origin=origin,
        departure_runway=_runway(origin, rng),
        destination=destination,
        arrival_runway=_runway(destination, rng),
        anomaly=_ANOMALIES.get(number),
        go_around=number % _GO_AROUND_EVERY == 30,
        sensor_fault=_SENSOR_FAULTS.get(number),
        signal_fault=_SIGNAL_FAULTS.get(number),
        rough_air=_ROUGH_AIR.get(number),
        late_rotation_kt=_LATE_ROTATION_KT.get(number, 0.0),
        flameout_s=_FLAMEOUT_S.get(number),
    )
