"""The threshold U: how far a sound sensor strays from its reference, by witnesses and horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress

import numpy as np

from flightsift.detectors.nadca import horizons
from flightsift.detectors.nadca.comparison import LEAST_HISTORY_S, widening
from flightsift.detectors.nadca.horizons import HORIZONS, MEMORY
from flightsift.detectors.nadca.predictor import witness_sets
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

# Allowances, such as for unknown terrain, grow with the horizon too.
GROWTH = 1 + 0.26 * np.log2(HORIZONS)
# A learned envelope is this far beyond what nine in ten held-out landings stay within,
# and further while they are few.
_MARGIN = 1.5
_MARGIN_FOR_FEW = 5
_LEAST_HELD_OUT = 6
# Nothing smaller is worth an officer's time, in feet or in metres.
_LEAST_LIMIT = 10 * np.sqrt(GROWTH)


@dataclass(frozen=True)
class Envelope:
    """How far one sound sensor strays under one set of witnesses.

    `limits` are by horizon, at the usual `roughness`. On a rough day each widens by a share of the
    first. `gain` is the share of the mean error that lasts, which keeps a long correction on course
    (equation 8).
    """

    limits: list[float]
    roughness: float
    gain: float


@cache
def key(sensor: str, witnesses: tuple[str, ...]) -> str:
    """Return the key under which a baseline stores a sensor's envelope for these witnesses."""
    return f"{sensor}|{'+'.join(witnesses)}"


def pairings(sensors: Sequence[str]) -> Iterator[tuple[tuple[int, int], str, tuple[str, ...]]]:
    """Yield each sensor with each set of its witnesses, after their (set, sensor) index."""
    for row, chosen in enumerate(witness_sets(len(sensors)).tolist()):
        witnesses = tuple(compress(sensors, chosen))
        yield from (((row, i), name, witnesses) for i, name in enumerate(sensors) if not chosen[i])


@cache
def oscillates(sensor: str, witnesses: tuple[str, ...]) -> bool:
    """Whether a sensor's errors oscillate, because it does or because all its witnesses do."""
    return SENSORS[sensor].oscillating or all(SENSORS[name].oscillating for name in witnesses)


@cache
def assumed(sensor: str, witnesses: tuple[str, ...]) -> Envelope:
    """Return the envelope that the sensors' kinds suggest, for use where none was measured."""

    def own(name: str) -> Array:
        step, wander = SENSORS[name].step, SENSORS[name].wander
        return step + (wander - step) * np.sqrt((HORIZONS - 1) / (HORIZONS[-1] - 1))

    limits = np.sqrt(own(sensor) ** 2 + 1 / sum(own(name) ** -2 for name in witnesses))
    return Envelope(limits.tolist(), float(limits[0]) / 4, 0.5)


def allowance(recent: Array) -> Array:
    """Return the allowance at each horizon, from the last seconds' along the last axis."""
    highest = np.maximum.accumulate(recent[..., ::-1], axis=-1)
    return highest[..., np.minimum(HORIZONS, recent.shape[-1] - 1)] * GROWTH


def shared_allowance(allowances: Array, sensor: int, chosen: Mask) -> Array:
    """Return the highest allowance of a sensor and its witnesses. Sensors are on the last axis."""
    return np.maximum(allowances[..., sensor], allowances[..., chosen].max(axis=-1))


def measure(
    sensors: Sequence[str], differences: Array, allowances: Array, predictions: Array
) -> dict[str, Envelope]:
    """Return the envelopes that held-out clean landings show, where there are enough to tell.

    The arrays are shaped [landing, second, sensor], and `predictions` by witness set too.
    """
    found, sets = {}, witness_sets(len(sensors))
    for (row, column), sensor, witnesses in pairings(sensors):
        errors = differences[..., column] - predictions[:, :, row, column]
        errors[np.isnan(differences[..., sets[row]]).any(axis=-1)] = np.nan
        shared = shared_allowance(allowances, column, sets[row])
        if envelope := _measure_one(errors, shared, oscillates(sensor, witnesses)):
            found[key(sensor, witnesses)] = envelope
    return found


def margin_for(landings: int) -> float:
    """Return the factor between what this many held-out landings showed and an envelope."""
    return _MARGIN + _MARGIN_FOR_FEW / landings


def _measure_one(errors: Array, allowances: Array, oscillating: bool) -> Envelope | None:
    seconds = np.arange(errors.shape[1])
    last_gap = np.maximum.accumulate(np.where(np.isnan(errors), seconds, -1), axis=1)
    counts = np.minimum(seconds - last_gap, MEMORY)
    landings = np.flatnonzero(counts.max(axis=1) >= 1.5 * HORIZONS[-1])
    if len(landings) < _LEAST_HELD_OUT:
        return None
    usual = max(float(np.median(np.nanmean(np.abs(np.diff(errors[landings])), axis=1))), 0.05)
    parts = []
    for count in range(LEAST_HISTORY_S, MEMORY + 1):
        landing, second = np.nonzero(counts == count)
        past = landing[:, None], second[:, None] + np.arange(1 - count, 1)
        strayed, expected = horizons.weights(count, oscillating)
        window = errors[past]
        free = allowance(allowances[past][:, -HORIZONS[-1] - 1 :])
        wider = np.array([widening(each, usual) for each in window])
        parts.append((landing, window @ strayed.T, window @ expected.T, free, wider))
    landing, strayed, expected, free, wider = map(np.concatenate, zip(*parts, strict=True))
    long = strayed[:, -1], expected[:, -1]
    gain = float(np.clip(long[0] @ long[1] / (long[1] @ long[1] + 1e-9), 0, 1))
    excess = np.abs(strayed - gain * expected) - free

    margin = margin_for(len(landings))

    def limits_for(beyond: Array) -> Array:
        worst = np.zeros((len(errors), len(HORIZONS)))
        np.maximum.at(worst, landing, beyond)
        return np.maximum(margin * np.percentile(worst[landings], 90, axis=0), _LEAST_LIMIT)

    first = limits_for(excess / (1 + wider[:, None]))[0]
    limits = np.maximum(limits_for(excess - first / margin * wider[:, None]), first)
    return Envelope(np.maximum.accumulate(limits).tolist(), usual, gain)
