"""The steady-state Kalman filter on a spline's four newest coefficients.

This follows algorithms 4.2 to 4.5 of Li (2023). The gains repeat with every knot, so a whole second
of samples is one fixed linear map. The map is computed once per rate, which leaves a few small
products for each second.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from flightsift.detectors.futura.splines import ORDER, basis, knots_per_s, penalty
from flightsift.recording import Array

POINTS_PER_S = 2
MOST_RATE_HZ = 64
_NEW_VARIANCE = 1e4  # the thesis's p, against a sample's variance of 1
_DRIFT_VARIANCE = 1e-9  # its q
_SLOPE_VARIANCE = 1e6
_PERIODS_TO_SETTLE = 60
# A new coefficient starts from its neighbour, so that a parameter's level does not matter.
SHIFT = np.eye(ORDER, k=1) + np.diag([0, 0, 0, 1])


def slots_per_s(rate_hz: float) -> int:
    """Return the rate nearest to `rate_hz` with a whole number of samples per knot interval."""
    per_s = knots_per_s(rate_hz)
    return min(max(round(rate_hz / per_s), 1) * per_s, MOST_RATE_HZ)


@cache
def gains(rate: int) -> list[tuple[Array, Array]]:
    """Return the observation matrix H and the Kalman gain K for each sample of a knot interval.

    The slope and the second derivative are treated as measurements of zero, to smooth the spline.
    """
    per_s = knots_per_s(rate)
    phases = np.arange(1, rate // per_s + 1) * per_s / rate
    observations = np.stack([basis(phases, per_s, order) for order in range(3)], axis=1)
    noise = np.diag([1, _SLOPE_VARIANCE, rate / penalty(rate)])
    covariance = _NEW_VARIANCE * np.eye(ORDER)
    for _ in range(_PERIODS_TO_SETTLE):
        covariance = SHIFT @ covariance @ SHIFT.T + np.diag([0, 0, 0, _NEW_VARIANCE])
        period = []
        for seen in observations:
            covariance = covariance + _DRIFT_VARIANCE * np.eye(ORDER)
            gain = np.linalg.solve(seen @ covariance @ seen.T + noise, seen @ covariance).T
            kept = np.eye(ORDER) - gain @ seen
            covariance = kept @ covariance @ kept.T + gain @ noise @ gain.T
            period.append((seen, gain))
    return period


@dataclass(frozen=True)
class Second:
    """The filter's linear map over one second, from the state before and the second's samples.

    The outputs are the next state and the curve: the spline's value, slope and second derivative at
    the second's start and middle.
    """

    state_from_state: Array
    state_from_samples: Array
    curve_from_state: Array
    curve_from_samples: Array


@cache
def second(rate: int) -> Second:
    """Build the matrices that advance the filter by one second, at `rate` samples a second."""
    per_s = knots_per_s(rate)
    inputs = np.eye(ORDER + rate)
    state, samples, curve = inputs[:ORDER], iter(inputs[ORDER:]), []
    for _ in range(per_s):
        state = SHIFT @ state
        for seen, gain in gains(rate):
            state = state - gain @ seen @ state + np.outer(gain[:, 0], next(samples))
        for phase in np.arange(0, 1, per_s / POINTS_PER_S):
            curve += [basis(np.array([phase]), per_s, order) @ state for order in range(3)]
    shape = np.concatenate(curve)
    return Second(state[:, :ORDER], state[:, ORDER:], shape[:, :ORDER], shape[:, ORDER:])
