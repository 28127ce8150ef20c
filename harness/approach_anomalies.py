"""Anomalies to plant in an approach's window, each with its effect on the related parameters.

A small anomaly would about reach an event limit of low severity, and a large anomaly a limit of
high severity.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.units import FEET_PER_MIN_PER_KT

SIZES = ("small", "medium", "large")
_ALTITUDES = "height|altitude_.*|radio_height|height_terrain"
# The shortest and longest time over which a change of path builds up, and the time by which it
# should be complete.
_BUILDING_S, _FINAL_S = (30, 90), -65
Curve = Callable[[Array], Array]


def _pulse(start_s: float, end_s: float, ramp_s: float) -> Curve:
    """Return a curve that is 1 from `start_s` to `end_s`, and eases to 0 over `ramp_s` outside."""
    edges = [start_s - ramp_s, start_s, end_s, end_s + ramp_s]
    return lambda t: 0.5 - 0.5 * np.cos(np.pi * np.interp(t, edges, [0, 1, 1, 0]))


_THROUGHOUT = _pulse(-999, 999, 1)


class _Planter:
    """Changes a window's parameters consistently. `at` is a random moment on final."""

    def __init__(self, window: Recording, rng: np.random.Generator, since_s: float) -> None:
        built_s = since_s + np.clip(_FINAL_S - since_s, *_BUILDING_S)
        self.begun: Curve = lambda t: np.interp(t, [since_s, built_s], [0, 1])
        self.parameters, self.changed = list(window.parameters), set[str]()
        self.get, self.at, self.rng = window.get, float(rng.uniform(-45, -20)), rng

    def value(self, name: str, times: Array, otherwise: float) -> Array:
        """Return a parameter's values at `times`, with `otherwise` where any is missing."""
        found = self.get(name)
        return np.nan_to_num(found.at(times), nan=otherwise) if found else times * 0 + otherwise

    def change(self, names: str, new: Callable[[Parameter], Array]) -> None:
        """Replace the values of each parameter whose name matches the pattern `names`."""
        for place, p in enumerate(self.parameters):
            if p.name and re.fullmatch(names, p.name):
                self.parameters[place] = replace(p, values=new(p))
                self.changed.add(p.name)

    def add(self, names: str, size: float, curve: Curve) -> None:
        """Add `size` times a curve to each parameter whose name matches the pattern `names`."""
        self.change(names, lambda p: p.values + size * curve(p.times))

    def speed(self, knots: float, curve: Curve) -> None:
        """Add `knots` times a curve to the speeds, and adjust pitch and angle of attack.

        Lift stays the same, so the angle of attack falls with the square of the speed.
        """

        def attack(t: Array) -> Array:
            flown = np.maximum(self.value("airspeed", t, 70), 45)
            return 8 * ((flown / (flown + knots * curve(t))) ** 2 - 1)

        self.add("airspeed|true_airspeed|ground_speed", knots, curve)
        self.add("pitch|angle_of_attack", 1, attack)

    def path(self, wanted: Curve) -> None:
        """Raise the flight path by `wanted` feet, and adjust climb rate, pitch and load."""

        def feet(t: Array) -> Array:
            return wanted(t) * self.begun(t)

        def climb(t: Array) -> Array:
            return 60 * (feet(t + 0.5) - feet(t - 0.5))

        def slope(t: Array) -> Array:
            speed = np.maximum(self.value("airspeed", t, 70), 45)
            return np.degrees(climb(t) / (FEET_PER_MIN_PER_KT * speed))

        self.add(_ALTITUDES, 1, feet)
        self.add("vertical_speed.*", 1, climb)
        self.add("pitch", 1, slope)
        self.add("normal_acceleration", 1 / 60 / 32.2, lambda t: climb(t + 0.5) - climb(t - 0.5))

    def power(self, share: float, curve: Curve) -> None:
        """Raise the engines' power by a share of the way from its setting to full power."""
        full = {"rpm": 2500, "fuel_flow": 14, "n1": 95, "power_lever": 80, "fuel_mass_flow": 2700}
        self.change(
            f"({'|'.join(full)})_.",
            lambda p: p.values + share * curve(p.times) * (full[p.key[:-2]] - p.values),
        )
        self.add("egt_.*", 80 * share, lambda t: curve(t - 3))
        self.add("oil_pressure_.", 8 * share, curve)


def _high(p: _Planter, feet: float) -> None:
    p.path(lambda t: feet * np.interp(t, [-60, -12], [1, 0]))


def _low(p: _Planter, share: float) -> None:
    times = np.arange(-200.0, 30)
    height = np.convolve(p.value("height", times, 0), np.ones(11) / 11, "same")
    p.path(lambda t: -share * _pulse(-70, -20, 18)(t) * np.interp(t, times, height))


def _sink(p: _Planter, fpm: float) -> None:
    times = np.arange(-200.0, 30)
    rate = fpm / 60 * _pulse(p.at - 4, p.at + 4, 3)(times)
    p.path(lambda t: np.interp(t, times, rate.sum() - rate.cumsum()))


def _bank(p: _Planter, degrees: float) -> None:
    curve = _pulse(p.at - 3, p.at + 3, 3)
    side = np.sign(p.value("roll", np.array([p.at]), 0)[0]) or 1
    p.add("roll", side * degrees, curve)
    p.add("normal_acceleration", 1, lambda t: 1 / np.cos(np.radians(degrees * curve(t))) - 1)


def _rocking(p: _Planter, degrees: float) -> None:
    curve = _pulse(p.at - 8, p.at + 12, 3)
    p.add("roll", degrees, lambda t: curve(t) * np.sin(t))
    p.add("lateral_acceleration", degrees / 200, lambda t: curve(t) * np.cos(t))
    p.add("aileron_left", 1.5 * degrees, lambda t: curve(t) * np.cos(t))


def _surge(p: _Planter, share: float) -> None:
    p.power(share, _pulse(p.at - 3, p.at + 3, 2))
    p.speed(6 * share, _pulse(p.at + 3, p.at + 5, 8))


def _dragged(p: _Planter, share: float) -> None:
    curve = _pulse(-60, 0, 8)
    p.power(share, curve)
    p.speed(-8 * share, curve)


def _flap(p: _Planter, share: float) -> None:
    """Plant too little flap. If flap is not recorded, only a higher nose and speed show."""

    def curve(t: Array) -> Array:
        return _pulse(-999, -12, 6)(t) * p.begun(t)

    p.change("flap|flap_counts", lambda q: q.values * (1 - share * curve(q.times)))
    p.add("pitch|angle_of_attack", 6 * share, curve)
    p.add("airspeed|true_airspeed|ground_speed", 10 * share, curve)


def _gear(p: _Planter, until_s: float) -> None:
    p.change("gear_down", lambda q: np.where(q.times < until_s, 0, q.values))


def _oil(p: _Planter, psi: float) -> None:
    p.add("oil_pressure_1", -psi, _THROUGHOUT)
    p.add("oil_temperature_1", 0.4 * psi, _THROUGHOUT)


def _exhaust(p: _Planter, degrees: float) -> None:
    """Plant a cylinder that runs cold, or a turbine that runs hot."""
    cylinder = p.rng.integers(1, 5)
    p.add(f"egt_1_{cylinder}", -degrees, _THROUGHOUT)
    p.add(f"cht_1_{cylinder}", -degrees / 6, _THROUGHOUT)
    p.add("egt_2", degrees / 2, _THROUGHOUT)


@dataclass(frozen=True)
class Kind:
    """A kind of anomaly, which can be planted where the parameter `needs` is recorded.

    A `held_out` kind is never used to tune a detector.
    """

    apply: Callable[[_Planter, float], None]
    sizes: tuple[float, float, float]
    unit: str
    needs: str
    held_out: bool = False


KINDS = {
    "fast final": Kind(
        lambda p, kt: p.speed(kt, _pulse(-60, 0, 12)), (10, 20, 30), "kt", "airspeed"
    ),
    "brief slow speed": Kind(
        lambda p, kt: p.speed(-kt, _pulse(p.at - 6, p.at + 6, 8)),
        (6, 12, 18),
        "kt",
        "airspeed",
        held_out=True,
    ),
    "high, then a dive": Kind(_high, (150, 300, 450), "ft", "height"),
    "low final": Kind(_low, (0.25, 0.5, 0.7), "of the height", "height", held_out=True),
    "brief high sink": Kind(_sink, (400, 800, 1200), "ft/min", "vertical_speed"),
    "brief steep bank": Kind(_bank, (15, 30, 45), "deg", "roll"),
    "wing rocking": Kind(_rocking, (6, 12, 20), "deg", "roll", held_out=True),
    "brief power surge": Kind(_surge, (0.3, 0.6, 0.9), "of the power left", "oil_pressure_1"),
    "dragged in on power": Kind(
        _dragged, (0.25, 0.5, 0.75), "of the power left", "oil_pressure_1", held_out=True
    ),
    "too little flap": Kind(_flap, (0.33, 0.67, 1), "of the flap", "pitch"),
    "late gear": Kind(_gear, (-90, -60, -30), "s", "gear_down", held_out=True),
    "low oil pressure": Kind(_oil, (10, 20, 30), "psi", "oil_pressure_1"),
    "brief oil pressure dip": Kind(
        lambda p, psi: p.add("oil_pressure_1", -psi, _pulse(3 * p.at, 3 * p.at + 8, 2)),
        (10, 20, 30),
        "psi",
        "oil_pressure_1",
        held_out=True,
    ),
    "one odd exhaust": Kind(_exhaust, (60, 120, 180), "degC", "oil_pressure_1"),
    "airspeed reads low": Kind(
        lambda p, kt: p.add("airspeed|true_airspeed", -kt, _pulse(p.at - 50, p.at, 1)),
        (10, 20, 30),
        "kt",
        "airspeed",
    ),
    "pitch reads high": Kind(
        lambda p, deg: p.add("pitch", deg, _THROUGHOUT), (3, 6, 9), "deg", "pitch", held_out=True
    ),
    "low voltage": Kind(
        lambda p, volts: p.add("voltage_.", -volts, _pulse(-100, 99, 3)),
        (1.5, 3, 4.5),
        "V",
        "voltage_1",
    ),
}


def plant(
    window: Recording, kind: str, size: str, rng: np.random.Generator, since_s: float = -999.0
) -> tuple[Recording, set[str]]:
    """Return a copy of a window with an anomaly planted, and the names of the changed parameters.

    A change of path or of flap builds up from `since_s`, so that an earlier circuit is left alone.
    """
    planter = _Planter(window, rng, since_s)
    KINDS[kind].apply(planter, KINDS[kind].sizes[SIZES.index(size)])
    return replace(window, parameters=planter.parameters), planter.changed
