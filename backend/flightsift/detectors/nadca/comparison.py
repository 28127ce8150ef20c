"""The compiled loop that compares each sensor with its best witnesses, second after second.

What it needs from other modules comes in `EnvelopeTables`, since numba's cache would keep an
imported constant at its old value.
"""

from typing import NamedTuple

import numpy as np

from flightsift.compiling import compiled
from flightsift.recording import Array, Mask

LEAST_HISTORY_S = 8
_ROUGHNESS_S = 24
# With too little history to measure their roughness, envelopes widen by this share.
_UNSETTLED = 1.0
_CHOICE_HORIZON = 3
_CORROBORATION = 1.5


class EnvelopeTables(NamedTuple):
    """An axis's envelopes as arrays. The first five are by [witness set, sensor].

    `weights` are those of `horizons.weights`, by [oscillating, count of errors].
    """

    sets: Mask
    limits: Array
    roughness: Array
    gain: Array
    oscillating: Mask
    most_leap: Array
    horizons: np.ndarray
    growth: Array
    weights: Array


class History(NamedTuple):
    """An axis's recent seconds, by [second, sensor].

    The errors are by [second, witness set, sensor]. `plain_errors` are the kinematic predictor's.
    """

    errors: Array
    plain_errors: Array
    differences: Array
    allowances: Array
    speeds: Array


class Comparison(NamedTuple):
    """Each sensor against its best witnesses: by [second, sensor], the last three by horizon too.

    `witnesses` is the set's number, or -1 if there is none. `counts` is how many errors the
    comparison rests on, and 0 if the sensor was not compared. A ratio above 1 is out of bounds.
    """

    witnesses: np.ndarray
    counts: np.ndarray
    widening: Array
    leapt: Mask
    strayed: Array
    limits: Array
    ratios: Array


def compare(
    tables: EnvelopeTables, history: History, seconds: int, believed: Mask
) -> tuple[Comparison, int]:
    """Compare the history's last `seconds`, and stop after the first that is out of bounds.

    Also returns how many seconds came before that one. The history must reach a full memory further
    back.
    """
    shape = seconds, len(believed)
    strayed, limits, ratios = np.zeros((3, *shape, len(tables.horizons)))
    witnesses, counts = np.full(shape, -1), np.zeros(shape, dtype=np.int64)
    leapt = np.zeros(shape, dtype=bool)
    found = Comparison(witnesses, counts, np.zeros(shape), leapt, strayed, limits, ratios)
    return found, _compare(tables, history, believed, found)


@compiled()
def _compare(tables: EnvelopeTables, history: History, believed: Mask, found: Comparison) -> int:
    (seconds, sensors), memory = found.counts.shape, tables.weights.shape[-1]
    heard, set_heard = np.empty(sensors, np.int64), np.empty(len(tables.sets), np.int64)
    free = np.empty((sensors, len(tables.horizons)))
    set_free = np.empty((len(tables.sets), len(tables.horizons)))
    errors, plain_errors = np.empty(memory), np.empty(memory)
    for second in range(seconds):
        now, out_of_bounds = len(history.errors) - seconds + second, False
        _look_back(tables, history, now, heard, free)
        _join(tables, believed, heard, free, set_heard, set_free)
        for sensor in range(sensors):
            row = _best_witnesses(tables, sensor, heard[sensor], free, set_heard, set_free)
            found.witnesses[second, sensor] = row
            if row < 0 or not believed[sensor] or not heard[sensor]:
                continue
            count = found.counts[second, sensor] = min(heard[sensor], set_heard[row])
            for at in range(count):
                errors[at] = history.errors[now + 1 - count + at, row, sensor]
                plain_errors[at] = history.plain_errors[now + 1 - count + at, row, sensor]
            wider = widening(errors[:count], tables.roughness[row, sensor])
            leap = _leap(history.speeds, now, sensor, errors, count, tables.most_leap[sensor])
            found.widening[second, sensor], found.leapt[second, sensor] = wider, leap > 1
            weights = tables.weights[int(tables.oscillating[row, sensor]), count]
            for horizon in range(len(tables.horizons)):
                limit = tables.limits[row, sensor, horizon] + tables.limits[row, sensor, 0] * wider
                limit += max(set_free[row, horizon], free[sensor, horizon])
                strayed, plainly = _sums(
                    weights, horizon, tables.gain[row, sensor], errors, plain_errors, count
                )
                # A network can be wrong in flying that it never saw, so it accuses nobody alone.
                ratio = min(abs(strayed), _CORROBORATION * abs(plainly)) / limit
                if horizon == 1 and leap > 1:
                    ratio = max(ratio, leap)
                found.strayed[second, sensor, horizon] = strayed
                found.limits[second, sensor, horizon] = limit
                found.ratios[second, sensor, horizon] = ratio
                out_of_bounds |= ratio > 1
        if out_of_bounds:
            return second
    return seconds


@compiled()
def _look_back(
    tables: EnvelopeTables, history: History, now: int, heard: np.ndarray, free: Array
) -> None:
    """Fill in for how many seconds on end each sensor has read, and its allowance by horizon."""
    for sensor in range(len(heard)):
        count, back, highest, memory = 0, 0, 0.0, tables.weights.shape[-1]
        while count < memory and np.isfinite(history.differences[now - count, sensor]):
            count += 1
        heard[sensor] = count
        for horizon in range(len(tables.horizons)):
            while back <= tables.horizons[horizon]:
                highest = max(highest, history.allowances[now - back, sensor])
                back += 1
            free[sensor, horizon] = highest * tables.growth[horizon]


@compiled()
def _join(
    tables: EnvelopeTables,
    believed: Mask,
    heard: np.ndarray,
    free: Array,
    set_heard: np.ndarray,
    set_free: Array,
) -> None:
    """Fill in each witness set's unbroken seconds and allowances, from those of its sensors.

    A set with a sensor that is not believed gets no seconds.
    """
    for row in range(len(tables.sets)):
        set_heard[row] = tables.weights.shape[-1]
        set_free[row] = 0
        for sensor in range(len(heard)):
            if tables.sets[row, sensor]:
                set_heard[row] = min(set_heard[row], heard[sensor] if believed[sensor] else 0)
                for horizon in range(len(tables.horizons)):
                    set_free[row, horizon] = max(set_free[row, horizon], free[sensor, horizon])


@compiled()
def _best_witnesses(
    tables: EnvelopeTables,
    sensor: int,
    heard: int,
    free: Array,
    set_heard: np.ndarray,
    set_free: Array,
) -> int:
    """Return the witness set with the tightest envelope and a long history, or -1."""
    best, least = -1, np.inf
    for row in range(len(set_heard)):
        allowance = max(set_free[row, _CHOICE_HORIZON], free[sensor, _CHOICE_HORIZON])
        cost = tables.limits[row, sensor, _CHOICE_HORIZON] + allowance + 0.1 * set_free[row, 0]
        cost *= 1 + 2 * max(0.0, 1 - set_heard[row] / max(heard, LEAST_HISTORY_S))
        if set_heard[row] and cost < least:
            best, least = row, cost
    return best


@compiled()
def widening(errors: Array, usual_roughness: float) -> float:
    """Return how much rougher than usual the errors were, as a share of the usual roughness.

    Roughness is the mean change from second to second, just before the latest two errors.
    """
    count = len(errors)
    if count < LEAST_HISTORY_S:
        return _UNSETTLED
    first, total = max(count - _ROUGHNESS_S - 2, 0), 0.0
    for at in range(first + 1, count - 2):
        total += abs(errors[at] - errors[at - 1])
    return max(total / (count - 3 - first) / usual_roughness - 1, 0.0)


@compiled(fastmath={"reassoc"})
def _sums(
    weights: Array, horizon: int, gain: float, errors: Array, plain_errors: Array, count: int
) -> tuple[float, float]:
    """Return how far a sensor strayed over one horizon, by the errors and by the plain errors."""
    strayed = plainly = 0.0
    for at in range(count):
        weight = weights[0, horizon, at] - gain * weights[1, horizon, at]
        strayed += weight * errors[at]
        plainly += weight * plain_errors[at]
    return strayed, plainly


@compiled()
def _leap(speeds: Array, now: int, sensor: int, errors: Array, count: int, most: float) -> float:
    """Return a ratio that is above 1 if a speed has just changed faster than an aircraft's can.

    Its witnesses must not have changed with it. Summed into a distance, such a leap would take many
    seconds to show.
    """
    latest = abs(speeds[now, sensor] - speeds[now - 2, sensor])
    if count < LEAST_HISTORY_S or not latest > most:
        return 0.0
    leaps = np.empty(count - 2)
    for back in range(count - 2):  # sorted as they come: numba takes seconds to compile a median
        leap, place = abs(speeds[now - back, sensor] - speeds[now - back - 2, sensor]), back
        if np.isnan(leap):
            return 0.0
        while place and leaps[place - 1] > leap:
            leaps[place] = leaps[place - 1]
            place -= 1
        leaps[place] = leap
    median = (leaps[(count - 3) // 2] + leaps[(count - 2) // 2]) / 2
    return min(latest, 2 * abs(errors[count - 1] - errors[count - 3])) / (most + 3 * median)
