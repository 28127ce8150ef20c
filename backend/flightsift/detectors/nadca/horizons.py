"""How far a sensor has strayed from its reference since each of several earlier measures.

The reference starts from the measure K seconds ago and adds the predicted differences since,
each corrected by the mean prediction error before that measure (equation 4). K = 1 is variant B.
Longer horizons are variant L: the mean error predates a drift, so the drift cannot hide in it
(equations 5 and 7). Variant O starts from a causal Savitzky-Golay fit instead of the measure.

All of these are linear in the prediction errors, so each is a row of weights.
"""

from functools import cache

import numpy as np

from flightsift.recording import Array

HORIZONS = np.array([1, 2, 4, 8, 16, 32])
_MEAN_ERROR_S = 48
MEMORY = int(HORIZONS[-1]) + _MEAN_ERROR_S
SMOOTHING_S = 9


@cache
def start_weights(count: int, oscillating: bool) -> Array:
    """Return weights on `count` errors, oldest first, that give a measure's offset from its fit."""
    weights = np.zeros(count)
    window = min(count + 1, SMOOTHING_S)
    if oscillating and window >= 4:
        # The last point of the least-squares line through the window.
        centred = np.arange(window) - (window - 1) / 2
        fit = 1 / window + centred * centred[-1] / (centred @ centred)
        weights[count - window + 1 :] = np.cumsum(fit)[:-1]
    return weights


@cache
def mean_weights(count: int) -> Array:
    """Return weights that give the mean of `count` errors, shrunk towards zero if they are few."""
    weights = np.zeros(count)
    used = min(count, _MEAN_ERROR_S)
    weights[count - used :] = 1 / (used + 8 * (1 - used / _MEAN_ERROR_S))
    return weights


@cache
def weights(count: int, oscillating: bool) -> tuple[Array, Array]:
    """Return two sets of weights on the last `count` errors, each with a row for each horizon.

    The first gives how far the sensor strayed, and the second the part of that due to its mean
    error. A horizon with too little history before it has weights of zero.
    """
    strayed, expected = np.zeros((2, len(HORIZONS), count))
    for row, horizon in enumerate(HORIZONS):
        before = count - horizon
        if before >= horizon // 2:
            strayed[row, before:] = 1
            strayed[row, :before] = start_weights(before, oscillating)
            expected[row, :before] = horizon * mean_weights(before)
    return strayed, expected


@cache
def all_weights() -> Array:
    """Return `weights` as one table by [oscillating, count], each padded to the whole memory."""
    table = np.zeros((2, MEMORY + 1, 2, len(HORIZONS), MEMORY))
    for oscillating, count in np.ndindex(table.shape[:2]):
        table[oscillating, count, ..., :count] = weights(count, bool(oscillating))
    return table
