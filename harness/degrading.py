"""Turn a real flight into the poor track that a phone or an ADS-B feed would have made of it.

The flying is real, and the faults and the dives are simulated.
"""

from dataclasses import dataclass, replace

import numpy as np

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.units import FEET_PER_METRE, FEET_PER_S_PER_KT
from flightsift.segmentation.path import FlightPath
from flightsift.segmentation.path.heights import heights_of
from flightsift.segmentation.runway_frame import GEOD
from flightsift.simulation.noise import wander

_GRAVITY_FT_PER_S2 = 32.2
_FAULT_EVERY_S, _WANDER_S = 1200, 60
# Air that is not of standard temperature stretches a pressure altitude by about this share.
_BY_TEMPERATURE = 0.025


@dataclass(frozen=True)
class Receiver:
    """A kind of track. Its altitude is off by up to `offset_ft`, and drifts `drift_ft` an hour.

    It also wanders by `wander_ft` from minute to minute, and is not heard below `lowest_ft`.
    """

    altitude: str
    offset_ft: float
    drift_ft: float
    wander_ft: float
    step_ft: float
    has_speed: bool
    lowest_ft: float = -np.inf


RECEIVERS = {
    "phone": Receiver("altitude_gps", 150, 50, 15, 1, has_speed=False),
    "ADS-B": Receiver("altitude_pressure", 500, 60, 5, 100, has_speed=True),
    "ADS-B above 300 ft": Receiver("altitude_pressure", 500, 60, 5, 100, True, lowest_ft=300),
}


@dataclass(frozen=True)
class Truth:
    """A flight's place and speed in each second, from its full log."""

    latitude: Array
    longitude: Array
    altitude_ft: Array
    height_ft: Array
    knots: Array

    @classmethod
    def of(cls, path: FlightPath) -> "Truth":
        """Take the recorded positions and speeds, and the altitude without its offset."""
        north, east, knots = map(path.sample, ("latitude", "longitude", "ground_speed"))
        assert path.source
        feet = path.source.at(path.times) - path.offset_ft
        return cls(north, east, feet, heights_of(path).height_ft, knots)

    def until(self, end: int) -> "Truth":
        """Return the seconds before `end`."""
        return Truth(*(values[:end] for values in vars(self).values()))


def with_a_dive(truth: Truth, rng: np.random.Generator) -> Truth:
    """Append a dive to the ground: a push or a spiral, at 0.2 to 1 g, to 25° to 80° nose down."""
    course = GEOD.inv(*np.column_stack([truth.longitude, truth.latitude])[[-5, -1]].ravel())[0]
    north, east, feet, height, knots = (values[-1] for values in vars(truth).values())
    speed, angle, rows = knots * FEET_PER_S_PER_KT, 0.0, []
    push, steepest, turn = rng.uniform(0.2, 1), np.radians(rng.uniform(25, 80)), rng.normal(0, 8)
    fastest = speed * rng.uniform(1.2, 2)
    while height > speed * np.sin(angle):
        angle = min(angle + push * _GRAVITY_FT_PER_S2 / speed, steepest)
        speed = min(speed + _GRAVITY_FT_PER_S2 * np.sin(angle) / 2, fastest)
        sink, ahead, course = speed * np.sin(angle), speed * np.cos(angle), course + turn
        east, north, _ = GEOD.fwd(east, north, course, ahead / FEET_PER_METRE)
        feet, height = feet - sink, height - sink
        rows.append((north, east, feet, height, ahead / FEET_PER_S_PER_KT))
    return Truth(*map(np.append, vars(truth).values(), np.array(rows).T))


def with_a_wreck(truth: Truth, seconds: int = 120) -> Truth:
    """Append the time in which a receiver logs on, at rest on the ground below its last place."""
    north, east, feet, height, _ = (values[-1] for values in vars(truth).values())
    at_rest = np.tile([north, east, feet - height, 0, 0], (seconds, 1))
    return Truth(*map(np.append, vars(truth).values(), at_rest.T))


def degraded(
    log: Recording,
    truth: Truth,
    receiver: Receiver,
    period_s: int,
    rng: np.random.Generator,
    sound_from: int | None = None,
    to_the_end: bool = False,
) -> Recording:
    """Return a flight as a receiver's track, with a glitch and a lost fix every 20 min on average.

    The track keeps the log's clock. No fix is lost after second `sound_from`. With `to_the_end`,
    a sample falls on the last second that is heard.
    """
    seconds = len(truth.knots)
    drift = rng.normal(0, receiver.drift_ft / 60, seconds).cumsum()
    feet = truth.altitude_ft + rng.uniform(-1, 1) * receiver.offset_ft + drift
    feet += rng.normal(0, 3, seconds) + receiver.wander_ft * wander(rng, seconds, _WANDER_S)
    if receiver.altitude == "altitude_pressure":
        feet += rng.normal(0, _BY_TEMPERATURE) * np.nan_to_num(truth.height_ft)
    north, east = truth.latitude + rng.normal(0, 3e-5, seconds), truth.longitude.copy()
    east += rng.normal(0, 4e-5, seconds)
    knots = truth.knots.round()
    for at in rng.integers(0, seconds, rng.poisson(seconds / _FAULT_EVERY_S)):
        # A glitch jumps, and then fades.
        fading = np.linspace(1, 0, rng.integers(2, 16), endpoint=False)[: seconds - at]
        feet[at : at + len(fading)] += rng.choice([-1, 1]) * rng.uniform(300, 3000) * fading
    feet = (feet / receiver.step_ft).round() * receiver.step_ft
    for at in rng.integers(0, seconds, rng.poisson(seconds / _FAULT_EVERY_S)):
        # A receiver that has lost its fix repeats its last report.
        lost = slice(at, min(at + rng.integers(10, 60), sound_from or seconds))
        for values in (north, east, feet, knots):
            values[lost] = values[at]
    heard = np.isfinite(north + feet) & ~(truth.height_ft < receiver.lowest_ft)
    first = np.flatnonzero(heard)[-1] % period_s if to_the_end else rng.integers(period_s)
    times = np.arange(first, seconds, period_s)
    times = times[heard[times]]
    columns = {
        "latitude": (north, "deg"),
        "longitude": (east, "deg"),
        receiver.altitude: (feet, "ft"),
    }
    columns |= {"ground_speed": (knots, "kt")} if receiver.has_speed else {}
    clock = times.astype(np.float64)
    parameters = [
        Parameter(name, name, unit, 1 / period_s, clock, values[times])
        for name, (values, unit) in columns.items()
    ]
    return replace(log, format="gpx", parameters=parameters, notes=[], corrupt_frames=[])
