"""Find the turbulence that a flight met, from changes of load that no manoeuvre explains."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d, uniform_filter1d

from flightsift.detectors.futura import NotWatchableError
from flightsift.flying.en_route import Stretch, within
from flightsift.recording import Array, Mask, Parameter, Recording
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation.altitudes import ALTITUDES

LOAD = "normal_acceleration"
_SPEEDS = ("true_airspeed", "airspeed", "ground_speed")
PARAMETERS = (LOAD, "pitch", "roll", *_SPEEDS, *ALTITUDES, "latitude", "longitude")
STEEP_DEG = 35.0
PITCHING_DEG = 10.0  # within PITCHING_S: a stall, a pull-up or a push-over
PITCHING_S = 6
_AROUND_MANOEUVRE_S = 8
_SUSTAINED_S = 9
_ONE_ENCOUNTER_S = 60
_G = 9.80665


class Severity(StrEnum):
    LIGHT = "light"
    MODERATE = "moderate"
    SEVERE = "severe"


# The change of load at which each severity begins. The upper two are ICAO's.
FROM_G = {Severity.LIGHT: 0.3, Severity.MODERATE: 0.5, Severity.SEVERE: 1.0}


@dataclass(frozen=True)
class Encounter:
    """One encounter with turbulence.

    `gust_g` is the largest change of load. `low_g` and `high_g` are the extreme recorded loads.
    """

    start_s: float
    end_s: float
    severity: str
    gust_g: float
    low_g: float
    high_g: float
    altitude_ft: float | None
    latitude: float | None
    longitude: float | None


def find_encounters(recording: Recording, stretches: Sequence[Stretch]) -> list[Encounter]:
    """Find the encounters with turbulence in a recording's en-route stretches.

    Raises NotWatchableError if the recording has no vertical load.
    """
    load = recording.get(LOAD)
    if load is None:
        raise NotWatchableError("the recording has no vertical load")
    found = []
    for start_s, end_s in stretches:
        part = load.between(start_s - _SUSTAINED_S, end_s + _SUSTAINED_S)
        times, loads = part.times[part.valid], part.values[part.valid]
        if len(times) < _SUSTAINED_S * load.rate_hz:
            continue
        gusts = np.where(within(times, [(start_s, end_s)]), _gusts(recording, part), 0)
        jolts = np.flatnonzero(gusts >= FROM_G[Severity.LIGHT])
        for group in np.split(jolts, 1 + np.flatnonzero(np.diff(times[jolts]) > _ONE_ENCOUNTER_S)):
            if len(group):
                span = slice(group[0], group[-1] + 1)
                felt = np.flatnonzero(gusts[span] > 0) + group[0]
                found.append(_describe(recording, times[felt], loads[felt], gusts[felt]))
    return found


def _describe(recording: Recording, times: Array, loads: Array, gusts: Array) -> Encounter:
    def at_peak(*names: str) -> float | None:
        parameter = recording.get(*names)
        value = parameter.at(times[[gusts.argmax()]])[0] if parameter else np.nan
        return float(value) if np.isfinite(value) else None

    peak = float(gusts.max())
    return Encounter(
        float(times[0]),
        float(max(times[-1], times[0] + 1)),
        [severity for severity, least in FROM_G.items() if peak >= least][-1],
        peak,
        float(loads.min()),
        float(loads.max()),
        at_peak(*ALTITUDES),
        at_peak("latitude"),
        at_peak("longitude"),
    )


def _gusts(recording: Recording, load: Parameter) -> Array:
    """Return the size of the change of load at each valid sample, or 0 if no gust caused it."""
    times, loads = load.times[load.valid], load.values[load.valid]

    def samples(seconds: float) -> int:
        return 2 * round(seconds * load.rate_hz / 2) + 1

    def signal(*names: str) -> Array:
        parameter = recording.get(*names)
        values = parameter.at(times) if parameter else np.zeros(len(times))
        return pd.Series(values).ffill().bfill().fillna(0).to_numpy()

    pitch, roll = signal("pitch"), np.abs(signal("roll"))
    change = loads - 1 / np.cos(np.radians(np.minimum(roll, 2 * STEEP_DEG)))
    change -= median_filter(change, samples(_SUSTAINED_S), mode="reflect")

    # A pilot adds load by raising the nose. A gust adds load with the nose still or falling.
    pitch_rate = np.gradient(uniform_filter1d(np.radians(pitch), samples(1)), times)
    flown = pitch_rate * signal(*_SPEEDS) / KNOTS_PER_METRE_PER_S / _G
    flown = np.where(
        change > 0, maximum_filter1d(flown, samples(2)), -minimum_filter1d(flown, samples(2))
    )
    span = samples(PITCHING_S)
    pitching = maximum_filter1d(pitch, span) - minimum_filter1d(pitch, span) > PITCHING_DEG
    hard = maximum_filter1d(pitching | (roll > STEEP_DEG), samples(2 * _AROUND_MANOEUVRE_S))
    size = np.abs(change)
    return np.where(hard | (flown > 0.6 * size) | _isolated(size, samples(6)), 0, size)


def _isolated(size: Array, span: int) -> Mask:
    """Mark the large samples that stand alone among quiet ones, which are recorder errors."""
    padded = np.lib.stride_tricks.sliding_window_view(np.pad(size, span // 2), span)
    large = np.flatnonzero(size >= FROM_G[Severity.LIGHT])
    alone = np.zeros(len(size), dtype=bool)
    alone[large] = (padded[large] >= size[large, None] / 3).sum(axis=1) < 3
    return alone
