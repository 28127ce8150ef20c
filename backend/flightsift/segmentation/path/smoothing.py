"""Estimate a smooth curve, once a second, from noisy and uneven samples of a distance.

The curve is the likeliest path of a body whose acceleration is random (Whittaker's smoother, which
equals a Kalman smoother for this model). Values are in feet, with a column for each axis.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from flightsift.recording import Array, Mask
from flightsift.recording.series import running_median
from flightsift.segmentation.path.glitches import find_glitches

# A time without samples is a gap if it is longer than this, and than three usual periods.
LONGEST_DROPOUT_S = 30
_NOISE_SAMPLES = 11
# Rounding to steps adds this share of a step to the noise.
_NOISE_PER_STEP = 12**-0.5
_NORMAL_PER_MEDIAN = 1.4826
# The smoother's variance, as a share of the samples', with one sample in each bandwidth.
_KEPT_VARIANCE = 2**-1.5
# A pull toward straight lines between the samples, only so that the system can always be solved.
_RIDGE = 1e-10


@dataclass(frozen=True)
class Curve:
    """A value and its rate of change for each second, with their standard errors.

    All are NaN in gaps. `spacing_s` is the time between the samples on either side.
    """

    feet: Array
    feet_per_s: Array
    error_ft: Array
    rate_error: Array
    spacing_s: Array

    @classmethod
    def unknown(cls, seconds: int, axes: int) -> "Curve":
        """Return a curve of which nothing is known."""
        values, errors = np.full((seconds, axes), np.nan), np.full(seconds, np.nan)
        return cls(values, values, errors, errors, errors)


def _noise_ft(times: Array, feet: Array, least_ft: float) -> Array:
    """Estimate each sample's noise, from how far the samples near it lie off their neighbours.

    What the samples in a row have in common is a bend of the path, and no noise.
    """
    if len(times) < _NOISE_SAMPLES:
        return np.full(len(times), least_ft)
    share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
    off = feet[1:-1] - feet[:-2] * (1 - share) - feet[2:] * share
    bends = np.column_stack([running_median(axis, _NOISE_SAMPLES // 2, "edge") for axis in off.T])
    sizes = np.pad(np.abs(off - bends).max(axis=1), 1)
    return np.maximum(_NORMAL_PER_MEDIAN * running_median(sizes, _NOISE_SAMPLES, "edge"), least_ft)


def spans(times: Array, seconds: int) -> tuple[Array, Array, Mask]:
    """Return, for each second, the time since a sample, the time to one, and if it is no gap."""
    clock, around = np.arange(seconds), np.concatenate([[-np.inf], times, [np.inf]])
    after = times.searchsorted(clock)
    since, until = clock - around[after], around[after + 1] - clock
    periods = np.diff(times) if len(times) > 1 else np.zeros(1)
    # A feed reports less often in the cruise. A step that is much like those around it is no gap.
    nearby = np.minimum(running_median(periods, _NOISE_SAMPLES, "reflect"), 2 * LONGEST_DROPOUT_S)
    steady = 1.5 * nearby[np.clip(after - 1, 0, len(periods) - 1)]
    bridged = since + until <= np.maximum(max(LONGEST_DROPOUT_S, 3 * np.median(periods)), steady)
    return since, until, bridged | (np.minimum(since, until) < 1)


def smooth(
    times: Array, feet: Array, step_ft: float, agility: float, seconds: int, borne_out: bool = True
) -> Curve:
    """Fit a curve of `seconds` seconds to samples whose resolution is `step_ft`.

    Glitches are left out, and the curve is cut at a jump that never comes back. `agility` is the
    usual acceleration in ft/s². Where the samples show a harder manoeuvre, a second fit follows
    it. `borne_out` says whether another witness shows a manoeuvre at the last sample.
    """
    noise_ft = _noise_ft(times, feet, max(step_ft * _NOISE_PER_STEP, 1.0))
    glitch, breaks = find_glitches(times, feet, noise_ft, agility, borne_out)
    times, feet, noise_ft = times[~glitch], feet[~glitch], noise_ft[~glitch]
    if len(times) < 2 or seconds <= 2:
        return Curve.unknown(seconds, feet.shape[1])
    since, until, known = spans(times, seconds)
    known &= ~(np.isin(np.arange(seconds) - since, breaks) & (since >= 1) & (until >= 1))
    bends = known[:-2] & known[1:-1] & known[2:]
    fit = _Fit(times, feet - feet[0], noise_ft**-2, seconds)
    variance = (
        agility**2 + (np.diff(fit.solve(bends / agility**2), 2, axis=0) ** 2).sum(axis=1) * bends
    )
    curve = np.where(known[:, None], fit.solve(bends / variance) + feet[0], np.nan)
    noise_ft = np.interp(np.arange(seconds), times, noise_ft)

    steps = np.pad(np.diff(curve, axis=0), ((1, 1), (0, 0)), constant_values=np.nan)
    rate = (np.fmin(steps[:-1], steps[1:]) + np.fmax(steps[:-1], steps[1:])) / 2
    # The exact variances need the inverse of the whole system. These are its limits for evenly
    # spaced samples, plus the wander of a random acceleration between two samples.
    inside = since + until < np.inf
    since, until = np.where(inside & known, since, 1), np.where(inside & known, until, 0)
    variance, period = np.pad(variance, 1, mode="edge"), since + until
    bandwidth_s = (noise_ft**2 * period / variance) ** (1 / 4)
    wander = variance * (since * until) ** 2 / (3 * period)
    error = np.sqrt(noise_ft**2 * np.minimum(_KEPT_VARIANCE * period / bandwidth_s, 1) + wander)
    rate_error = np.sqrt(_KEPT_VARIANCE * variance * np.maximum(bandwidth_s, period / 2))
    return Curve(curve, rate, *np.where(known, [error, rate_error, period], np.nan))


class _Fit:
    """The samples' part of the smoother's equations. Each sample lies between two seconds."""

    def __init__(self, times: Array, feet: Array, weights: Array, seconds: int) -> None:
        before = np.clip(times.astype(int), 0, seconds - 2)
        late = times - before

        def shared(early_part: Array, late_part: Array) -> Array:
            early = np.bincount(before, weights * early_part, seconds)
            return np.add(early, np.bincount(before + 1, weights * late_part, seconds))

        self.bands = np.zeros((3, seconds))
        self.bands[0] = shared((1 - late) ** 2, late**2) + _RIDGE
        self.bands[1] = np.bincount(before, weights * late * (1 - late), seconds)
        lines = (np.interp(np.arange(seconds), times, axis) for axis in feet.T)
        pulls = (shared((1 - late) * axis, late * axis) for axis in feet.T)
        self.sums = np.column_stack([a + _RIDGE * b for a, b in zip(pulls, lines, strict=True)])

    def solve(self, stiffness: Array) -> Array:
        """Return the curve that fits best, with this penalty on each second's acceleration."""
        bands = self.bands.copy()
        bands[0] += np.convolve(stiffness, [1, 4, 1])
        bands[1, :-1] -= 2 * np.convolve(stiffness, [1, 1])
        bands[2, :-2] += stiffness
        return solveh_banded(bands, self.sums, lower=True, check_finite=False)
