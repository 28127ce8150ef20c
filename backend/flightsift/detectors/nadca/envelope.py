"""The threshold U: how far a sound sensor strays from its reference, by witnesses and horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from flightsift.detectors.nadca import horizons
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
LEAST_HISTORY_S = 8
UNSETTLED = 1.0


@dataclass(frozen=True)
class Envelope:
    """For one sensor under one set of witnesses.

    `limits` hold at the usual `roughness`; on a rough day all widen by a share of the first.
    `gain` is the share of the mean error that carries on into the future, which keeps a long
    correction on course (equation 8).
    """

    limits: list[float]
    roughness: float
    gain: float


def key(sensor: str, witnesses: Sequence[str]) -> str:
    return f"{sensor}|{'+'.join(witnesses)}"


def members(sensors: Sequence[str], chosen: Mask) -> list[str]:
    return [name for name, member in zip(sensors, chosen, strict=True) if member]


def oscillates(sensor: str, witnesses: Sequence[str]) -> bool:
    return SENSORS[sensor].oscillating or all(SENSORS[name].oscillating for name in witnesses)


def assumed(sensor: str, witnesses: Sequence[str]) -> Envelope:
    """The envelope that the sensors' kinds suggest, where none has been measured."""
    return _assumed(sensor, tuple(witnesses))


@cache
def _assumed(sensor: str, witnesses: tuple[str, ...]) -> Envelope:
    def own(name: str) -> Array:
        step, wander = SENSORS[name].step, SENSORS[name].wander
        return step + (wander - step) * np.sqrt((HORIZONS - 1) / (HORIZONS[-1] - 1))

    limits = np.sqrt(own(sensor) ** 2 + 1 / sum(own(name) ** -2 for name in witnesses))
    return Envelope(limits.tolist(), float(limits[0]) / 4, 0.5)


def widening(errors: Array, usual_roughness: float) -> Array:
    """How much rougher than usual the last seconds were, as a share of the usual."""
    if errors.shape[-1] < LEAST_HISTORY_S:
        return np.full(errors.shape[:-1], UNSETTLED)
    return np.maximum(horizons.roughness(errors) / usual_roughness - 1, 0)


def allowance(recent: Array) -> Array:
    """By horizon, from the allowances of the last seconds along the last axis."""
    highest = np.maximum.accumulate(recent[..., ::-1], axis=-1)
    return highest[..., np.minimum(HORIZONS, recent.shape[-1] - 1)] * GROWTH


def shared_allowance(allowances: Array, sensor: int, chosen: Mask) -> Array:
    """A sensor's and its witnesses' together, from allowances with sensors on the last axis."""
    return np.maximum(allowances[..., sensor], allowances[..., chosen].max(axis=-1))


@dataclass(frozen=True)
class HeldOut:
    """Clean landings on one axis: [landing, second, sensor], and predictions by witness set."""

    differences: Array
    allowances: Array
    predictions: Array  # [landing, second, set, sensor]


def measure(sensors: Sequence[str], held_out: HeldOut) -> dict[str, Envelope]:
    """The envelopes that held-out clean landings show, where there are enough to tell."""
    found = {}
    for row, chosen in enumerate(witness_sets(len(sensors))):
        witnesses = members(sensors, chosen)
        heard = np.isfinite(held_out.differences[..., chosen]).all(axis=-1)
        for column in np.flatnonzero(~chosen).tolist():
            errors = held_out.differences[..., column] - held_out.predictions[:, :, row, column]
            allowances = shared_allowance(held_out.allowances, column, chosen)
            smooth = oscillates(sensors[column], witnesses)
            if envelope := _measure_one(np.where(heard, errors, np.nan), allowances, smooth):
                found[key(sensors[column], witnesses)] = envelope
    return found


def margin_for(landings: int) -> float:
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
        parts.append(
            (landing, window @ strayed.T, window @ expected.T, free, widening(window, usual))
        )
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


def table(
    sensors: Sequence[str], learned: Mapping[str, Envelope]
) -> dict[tuple[int, int], Envelope]:
    """Each (witness set, sensor)'s envelope: the learned one, or else the assumed."""
    envelopes = {}
    for row, chosen in enumerate(witness_sets(len(sensors))):
        witnesses = members(sensors, chosen)
        for column in np.flatnonzero(~chosen).tolist():
            name = sensors[column]
            envelopes[row, column] = learned.get(key(name, witnesses)) or assumed(name, witnesses)
    return envelopes
