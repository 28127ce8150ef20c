"""Learn how much too high an altitude reads, from the moments when the true altitude is known.

The offset has a part that lasts, and a part that drifts as a random walk.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array
from flightsift.segmentation.path.motion import SURE, Motion, bridged

_STANDARD_INHG, _FEET_PER_INHG = 29.92, 925
_HOUR_S = 3600
# The standard errors of an altitude's offset before anything is learned, of its drift in an hour,
# and of its wander from minute to minute. A GPS altitude may be above the ellipsoid, and a pressure
# altitude moves with the weather.
_UNCORRECTED_FT = (120, 50, 20)
_ERRORS_FT = {"altitude_msl": (20, 20, 3), "altitude_pressure": (350, 80, 10)}
_MOST_ANCHORS = 200


@dataclass(frozen=True)
class Anchor:
    """A measurement of the offset at one second, with its standard error."""

    at: int
    offset_ft: float
    error_ft: float


def errors_ft(motion: Motion) -> tuple[float, float, float]:
    """Return the standard errors of an altitude's unknown offset, hourly drift and wander."""
    return _ERRORS_FT.get(motion.source.key if motion.source else "", _UNCORRECTED_FT)


def learn_offset(motion: Motion, anchors: Sequence[Anchor]) -> tuple[Array, Array]:
    """Return the altitude's offset in each second, and its standard error.

    An anchor that the others contradict, such as a high pass that was taken for a final approach,
    counts for less.
    """
    lasting, drift, wander = errors_ft(motion)
    expected = np.zeros(len(motion))
    if motion.source and motion.source.name == "altitude_pressure":
        setting = bridged(motion.sample("altimeter_setting"))
        expected = np.nan_to_num((_STANDARD_INHG - setting) * _FEET_PER_INHG)
    anchors = [each for each in anchors if np.isfinite(each.offset_ft + each.error_ft)]
    anchors = anchors[:: len(anchors) // _MOST_ANCHORS + 1]
    at = np.array([each.at for each in anchors], dtype=int)
    measured = np.array([each.offset_ft for each in anchors]) - expected[at]
    errors = np.hypot([each.error_ft for each in anchors], wander)
    knots = np.union1d(np.linspace(0, len(motion) - 1, _MOST_ANCHORS).astype(int), at)

    def covariance(one: Array, other: Array) -> Array:
        hours = np.abs(np.subtract.outer(one, other)) / _HOUR_S
        return (lasting**2 + drift**2) * np.exp(-hours * drift**2 / 2 / (lasting**2 + drift**2))

    inverse = np.linalg.inv(covariance(at, at) + np.diag(errors**2))
    surprise = inverse @ measured / np.sqrt(np.diag(inverse))
    errors = errors * np.maximum((surprise / SURE) ** 2, 1)
    across = covariance(knots, at)
    gain = np.linalg.solve(covariance(at, at) + np.diag(errors**2), across.T).T
    variance = lasting**2 + drift**2 - (gain * across).sum(axis=1)
    offset, error = (np.interp(motion.times, knots, v) for v in (gain @ measured, variance))
    return expected + offset, np.sqrt(error + wander**2)
