"""Cubic B-splines on even knots, and their penalised fit to a whole signal (equation 3.4)."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from flightsift.recording import Array

if TYPE_CHECKING:  # slow to import, and needed only with a baseline
    from scipy.interpolate import BSpline

DEGREE = 3
ORDER = DEGREE + 1


@cache
def _unit() -> "BSpline":
    from scipy.interpolate import BSpline

    return BSpline(np.arange(-DEGREE, ORDER + 1.0), np.eye(ORDER), DEGREE)


def knots_per_s(rate_hz: float) -> int:
    """Return how many spline knots a second suit a parameter sampled at this rate."""
    return 2 if rate_hz >= 4 else 1


def penalty(rate_hz: float) -> float:
    """Return the weight of a spline's roughness penalty, for a parameter sampled at `rate_hz`.

    The weight is chosen to halve the amplitude of a wave four knots long.
    """
    return rate_hz / (np.pi / 2 * knots_per_s(rate_hz)) ** 4


def basis(phases: Array, per_s: int, derivative: int = 0) -> Array:
    """Evaluate the four B-splines of a knot interval, or a derivative, at phases from 0 to 1.

    `per_s` is the number of knots a second, and derivatives are per second.
    """
    return _unit()(phases, derivative) * per_s**derivative


def fit(times: Array, values: Array, rate_hz: float) -> "BSpline":
    """Fit a penalised spline to a whole signal at once, as the reference for the live filter.

    NaN samples are left out, and the penalty carries the spline over gaps.
    """
    from scipy.interpolate import BSpline
    from scipy.linalg import solveh_banded

    valid = np.isfinite(values)
    times, values, per_s = times[valid], values[valid], knots_per_s(rate_hz)
    if len(times) < 2:
        raise ValueError("a spline needs two valid samples")
    position = (times - times[0]) * per_s
    intervals = max(int(np.ceil(position[-1])), 1)
    first = np.minimum(position.astype(int), intervals - 1)
    at_samples, size = basis(position - first, per_s), intervals + DEGREE
    # Two Gauss points integrate the square of the second derivative exactly.
    bends = basis(0.5 + np.array([-0.5, 0.5]) / np.sqrt(3), per_s, 2)
    roughness = penalty(rate_hz) * bends.T @ bends / (2 * per_s)
    bands, right = np.zeros((ORDER, size)), np.zeros(size)
    for i in range(ORDER):
        right += np.bincount(first + i, at_samples[:, i] * values, size)
        for j in range(i, ORDER):
            bands[j - i] += np.bincount(first + i, at_samples[:, i] * at_samples[:, j], size)
            bands[j - i, i : i + intervals] += roughness[i, j]
    knots = times[0] + np.arange(-DEGREE, intervals + ORDER) / per_s
    return BSpline(knots, solveh_banded(bands, right, lower=True), DEGREE)
