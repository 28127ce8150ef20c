"""The shape of the curve that all parameters trace together (Li, 2023, equations 3.5 to 3.7).

`slopes` and `bends` are the scaled first and second derivatives. They have a row for each point in
time, and NaN for an unknown parameter.
"""

import numpy as np

from flightsift.detectors.futura.kalman import POINTS_PER_S
from flightsift.recording import Array

_TINY = 1e-12


def velocity(slopes: Array) -> Array:
    """Return the speed of the curve that all parameters trace together, from their slopes.

    Unknown parameters are assumed to move like the rest. With under half known, the speed is NaN.
    """
    known = np.isfinite(slopes).mean(axis=-1)
    return np.sqrt(np.nansum(slopes**2, axis=-1) / np.where(known >= 0.5, known, np.nan))


def arc_length(velocities: Array) -> Array:
    """Return the length of a curve up to each point in time, by summing its velocities."""
    return np.nancumsum(velocities, axis=-1) / POINTS_PER_S


def curvature(slopes: Array, bends: Array) -> Array:
    """Return a curve's curvature at each point in time, from its first and second derivatives."""
    speed2, bend2 = np.nansum(slopes**2, axis=-1), np.nansum(bends**2, axis=-1)
    across2 = np.maximum(speed2 * bend2 - np.nansum(slopes * bends, axis=-1) ** 2, 0)
    return np.where(np.isnan(velocity(slopes)), np.nan, np.sqrt(across2) / (speed2**1.5 + _TINY))


def importance(slopes: Array) -> Array:
    """Rank the parameters by their effect on the length of the curve that they trace together.

    The result is how much the arc length changes when each parameter is left out (algorithm 3.1).
    """
    squares = np.nan_to_num(slopes) ** 2
    whole = squares.sum(axis=1)
    without = np.sqrt(np.maximum(whole - squares.T, 0))
    return np.linalg.norm(arc_length(np.sqrt(whole)) - arc_length(without), axis=1)
