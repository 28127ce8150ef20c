"""Sample each parameter once a second, and derive the signals that are compared with peers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE, Kind, System

# By the stem of a name: the least difference that matters to a safety officer, in the parameter's
# unit. A score is roughly the gap from the peers in these units. For height, the difference is a
# share of the height.
_LEAST_EFFECT = {
    **{"height": 0.035, "airspeed": 2.5, "vertical_speed": 90, "pitch": 0.5, "roll": 2},
    **{"angle_of_attack": 0.5, "normal_acceleration": 0.06, "lateral_acceleration": 0.025},
    **{"rpm": 80, "n1": 4, "n2": 2.5, "power": 5, "power_lever": 4.5, "manifold_pressure": 1},
    **{"fuel_flow": 0.65, "fuel_mass_flow": 140, "oil_pressure": 2.5, "oil_temperature": 4},
    **{"egt": 30, "tit": 30, "cht": 12, "voltage": 0.3, "vibration": 0.07},
    **{"flap_counts": 250, "flap": 2, "airbrake": 15, "ground_speed": 6},
}
_OF_A_SWITCH = 0.12
_OF_ANY_OTHER = 2.0
# These temperatures lag far behind the power, so only a lasting difference means much.
SLUGGISH = ("egt", "cht", "tit", "oil_temperature")
# Ground speed would flag a windy day, so it is compared only with no airspeed, and loosely.
LEFT_OUT = "ground_speed"
HEIGHT_OFFSET_FT = 100
# Below this a piston engine does little work, and its cylinders cool at rates of their own.
_WORKING_RPM = 1900


def stem(name: str) -> str:
    """Return a catalogue name without its engine and cylinder numbers: "egt" for "egt_1_3"."""
    return name.rstrip("_0123456789") if not name.startswith(("n1_", "n2_")) else name[:2]


def watched_throughout(name: str) -> bool:
    """Whether a parameter should read much the same in a climb as on an approach."""
    return stem(name) in ("oil_pressure", "voltage", "egt")


@dataclass(frozen=True)
class Signal:
    """A series that is compared with peers.

    `least` is the smallest difference that matters. With `siblings`, the series is the parameter's
    gap from the median of the engines or cylinders.
    """

    name: str
    least: float
    siblings: tuple[str, ...] = ()

    @property
    def is_set(self) -> bool:
        """Whether the signal is a setting, such as gear or flap, where only the timing counts."""
        return CATALOGUE[self.name].system is System.CONFIGURATION


def signals_of(names: Sequence[str]) -> list[Signal]:
    """Return the signals to compare for these parameters.

    Each parameter gives a signal. A parameter of one of several engines or cylinders also gives a
    signal for its gap from the others.
    """
    alike = defaultdict(list)
    found = []
    for name in names:
        quantity = CATALOGUE[name]
        is_switch = quantity.kind is Kind.DISCRETE
        other = _OF_A_SWITCH if is_switch else _OF_ANY_OTHER * quantity.noticeable
        found.append(Signal(name, _LEAST_EFFECT.get(stem(name), other)))
        if quantity.system is System.ENGINE:
            alike[stem(name)].append(found[-1])
    for group in (group for group in alike.values() if len(group) > 1):
        share = 1 / 3 if stem(group[0].name) in SLUGGISH else 1
        found += [Signal(s.name, s.least * share, tuple(t.name for t in group)) for s in group]
    return found


def _each_second(parameter: Parameter, seconds: Array) -> Array:
    """Return a fast parameter's mean in each second, or a slow parameter's value."""
    if parameter.rate_hz < 1.5 or parameter.kind is not Kind.CONTINUOUS:
        return parameter.at(seconds)
    slots = np.floor(parameter.times - seconds[0] + 0.5).astype(int)
    kept = parameter.valid & (slots >= 0) & (slots < len(seconds))
    counts = np.bincount(slots[kept], minlength=len(seconds))
    sums = np.bincount(slots[kept], parameter.values[kept], len(seconds))
    return sums / np.where(counts, counts, np.nan)


def traces_of(windows: Sequence[Recording], names: Sequence[str], seconds: Array) -> Array:
    """Sample the named parameters once a second, indexed [window, parameter, second].

    A value is NaN where nothing was recorded.
    """
    traces = np.full((len(windows), len(names), len(seconds)), np.nan)
    for row, window in enumerate(windows):
        by_name = {p.name: p for p in reversed(window.parameters)}
        for column, name in enumerate(names):
            if name in by_name:
                traces[row, column] = _each_second(by_name[name], seconds)
    return traces


def signal_values(traces: Array, names: Sequence[str], signals: Sequence[Signal]) -> Array:
    """Compute the series that are compared with peers, from the parameters' traces.

    A series is a parameter's value, or its gap from the other engines or cylinders. Height is taken
    as a logarithm. The result is indexed [window, signal, second].
    """
    column = {name: place for place, name in enumerate(names)}
    values = traces[:, [column[signal.name] for signal in signals]]
    middles = {
        group: np.median(traces[:, [column[name] for name in group]], axis=1)
        for group in {signal.siblings for signal in signals} - {()}
    }
    for place, signal in enumerate(signals):
        if signal.siblings:
            values[:, place] -= middles[signal.siblings]
            if stem(signal.name) == "egt" and (rpm := f"rpm_{signal.name[4]}") in column:
                values[:, place][traces[:, column[rpm]] < _WORKING_RPM] = np.nan
        elif signal.name == "height":
            values[:, place] = np.log(np.maximum(values[:, place], 0) + HEIGHT_OFFSET_FT)
    return values
