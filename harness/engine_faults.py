"""Plant a loss of power in a real flight, consistently across the engine's parameters."""

import re
from dataclasses import dataclass, replace

import numpy as np

from flightsift.flying.engines import engines_of
from flightsift.flying.resampled import ResampledFlight
from flightsift.recording import Array, Parameter, Recording
from flightsift.segmentation import Flight, Phase
from flightsift.segmentation.altitudes import ALTITUDES

_HEIGHTS = (*ALTITUDES, "radio_height", "height_terrain")
_GLIDE_FT_PER_MIN = 750


@dataclass(frozen=True)
class Fault:
    """The engines of these numbers lose the share `lost` of their power over `ramp_s`.

    A fault of the "air" looks like a closing throttle, the hardest kind to tell from a pilot's.
    One of the "fuel" starves the engine, and one of the "spark" leaves its fuel flowing.
    """

    at_s: float
    engines: tuple[int, ...]
    lost: float
    kind: str
    ramp_s: float = 2.0


def _lagging(times: Array, fault: Fault, lag_s: float) -> Array:
    """Return how far the fault has got, from 0 to 1, in a trace that follows it with this lag."""
    since = np.maximum(times - fault.at_s, 0)
    return np.minimum(since / fault.ramp_s, 1) * (1 - np.exp(-since / lag_s))


def _left(stem: str, fault: Fault, governed: bool, turbine: bool) -> tuple[float, float] | None:
    """Return the share of a trace that is left in the end, and its lag. None if it is unchanged."""
    power, whole = 1 - fault.lost, fault.lost == 1
    if turbine:
        fan = max(power**0.4, 0.2)
        shares = {"n1": fan, "n2": 0.25 if whole else fan**0.4, "fuel_mass_flow": power}
        shares |= {"fuel_flow": power, "egt": 0.25 if whole else fan**0.6, "oil_pressure": fan}
        return (shares[stem], 6 if stem == "egt" else 2) if stem in shares else None
    rpm = (0.75 if whole else 1.0) if governed else max(power ** (1 / 3), 0.4)
    flow = {"air": max(power, 0.1), "fuel": power, "spark": rpm}[fault.kind]
    heat = {"air": 0.6 + 0.4 * power**0.3, "fuel": 0.15 + 0.85 * power**0.4}
    heat["spark"] = 0.15 + 0.85 * power**0.4
    return {
        "rpm": (rpm, 1),
        "fuel_flow": (flow, 1),
        "manifold_pressure": (0.25 + 0.75 * power if fault.kind == "air" else 1.0, 0.5),
        "power": (power, 1),
        "egt": (heat[fault.kind], 6),
        "cht": (0.5 + 0.5 * power, 90),
        "oil_pressure": (rpm**0.4, 2),
    }.get(stem)


def plant(
    recording: Recording, flight: Flight, fault: Fault, responds: bool
) -> tuple[Recording, Flight]:
    """Return the recording and flight with a simulated loss of power added.

    The levers stay where they were. If the aircraft `responds`, it keeps its speed and climbs or
    sinks as its remaining power allows, and the recording ends 60 s later or on the ground.
    Otherwise it flies on as it really did.
    """
    scene = ResampledFlight(recording, flight)
    engines, at = engines_of(scene), scene.index(fault.at_s)
    governed, turbine = engines[0].has_governor, not engines[0].is_piston
    share = fault.lost * len(fault.engines) / len(engines)
    climb = np.nanmean(scene.climb[max(at - 40, 0) : at + 1])
    new_climb = climb - share * (climb + _GLIDE_FT_PER_MIN * (2 if turbine else 1))
    down_s = np.nan_to_num(scene.height[at] / -new_climb * 60, nan=60) if new_climb < 0 else 60
    end_s = min(fault.at_s + min(max(down_s, 8), 60), flight.end_s) if responds else flight.end_s

    def changed(p: Parameter) -> Parameter:
        name, after = p.name or "", p.times > fault.at_s
        numbers = [word for word in name.split("_") if word.isdigit()]
        stem = re.sub(r"(_\d)+$", "", name)
        values = p.values
        if responds and name and p.valid.any():
            held = p.at(np.array([fault.at_s]))[0]
            values = np.where(after, held + 0.002 * held * np.sin(p.times), values)
            if name in _HEIGHTS:
                seconds = np.maximum(p.times - fault.at_s, 0)
                gained = new_climb * seconds + (climb - new_climb) * 3 * (1 - np.exp(-seconds / 3))
                values = np.where(after, held + gained / 60, values)
        failing = numbers and int(numbers[0]) in fault.engines
        if failing and (left := _left(stem, fault, governed, turbine)):
            values = values * (1 - (1 - left[0]) * _lagging(p.times, fault, left[1]))
        return replace(p, values=values).between(0, end_s)

    planted = replace(recording, parameters=[changed(p) for p in recording.parameters])
    if not responds:
        return planted, flight
    phases = [phase for phase in flight.phases if phase.start_s <= fault.at_s]
    phases += [Phase("descent", phases[-1].end_s, end_s)] if phases[-1].end_s < end_s else []
    phases[-1] = replace(phases[-1], end_s=end_s)
    flown = [each for each in flight.approaches if each.touchdown_s < fault.at_s]
    return planted, replace(flight, end_s=end_s, phases=phases, approaches=flown)
