"""Extrapolate a reference for a faulty sensor, and decide when the sensor is sound again."""

from collections import deque
from statistics import median

import numpy as np

from flightsift.detectors.nadca import horizons
from flightsift.detectors.nadca.comparison import Comparison
from flightsift.detectors.nadca.horizons import HORIZONS
from flightsift.recording import Array

# A sensor is believed again after this many sound seconds: noise can look sound for one or two.
_PROBATION_S = 4
_RECENT_S = 5


class FaultExtrapolator:
    """Follows equation 4 from one measure before the fault, for as long as the fault lasts.

    It starts from the sensor's `own` comparison in the second of its accusation, and the `errors`
    behind that.
    """

    def __init__(
        self, value: float, own: Comparison, errors: Array, gain: float, oscillating: bool
    ) -> None:
        # Start from well before the straying began: a drift is older than its detection.
        size = np.abs(own.strayed) * (own.ratios > 0.5)
        began = int(HORIZONS[np.argmax(size >= 0.75 * size.max())])
        self.age_s = min(max(2 * began, 3), max(len(errors) - 2, 1))
        before, since = errors[: -self.age_s], errors[-self.age_s :]
        self.mean_error = gain * float(horizons.mean_weights(len(before)) @ before)
        start = float(horizons.start_weights(len(before), oscillating) @ before)
        gaps = start + np.cumsum(np.append(0, since - self.mean_error))
        self.reference = value - float(gaps[-1])
        self.widening, self.limits = float(own.widening), own.limits
        # A doubtful clock widens the envelope of a distance, but excuses no leap of a speed.
        least = 1.0 if own.leapt else own.limits[0]
        self.first_limit = max(abs(value - self.reference) / own.ratios.max(), least)
        self._speed, self._sound_s = 0.0, 0
        self._gaps = deque(gaps.tolist(), maxlen=_RECENT_S)
        self._sizes = deque([abs(float(gaps[-1]))], maxlen=_RECENT_S)
        self._sudden = bool(own.ratios[:2].max() > 1)

    @property
    def limit(self) -> float:
        beyond = max(self.age_s / HORIZONS[-1], 1) ** 0.75
        return float(np.interp(self.age_s, HORIZONS, self.limits) * beyond)

    @property
    def over(self) -> bool:
        return self._sound_s >= _PROBATION_S

    def advance(self, difference: float) -> None:
        """Move the reference on by the predicted difference, or by the last one if that is NaN."""
        self._speed = difference if np.isfinite(difference) else self._speed
        self.reference += self._speed + self.mean_error
        self.age_s += 1

    def persists(self, value: float) -> bool:
        """Whether the sensor is still faulty, given this second's value. Call it once a second."""
        self._gaps.append(value - self.reference)
        sound = self._sound()
        steady = abs(self._gaps[-1] - self._gaps[-2]) < self.limits[0]
        self._sound_s = (self._sound_s * steady + 1) if sound else 0
        return not sound

    def _sound(self) -> bool:
        size, recent = abs(self._gaps[-1]), median(self._sizes)
        came_back = size < min(0.5 * recent, max(self.limit, 0.35 * recent))
        # The envelope widens with time. It may overtake a doubtful fault, but not a clear jump.
        clear_jump = self._sudden and recent > 1.2 * self.limits[0]
        growing = size > 1.1 * abs(self._gaps[0])
        # Nor must a mean error that has ceased to hold keep a sound sensor accused.
        uncorrected = abs(self._gaps[-1] + self.age_s * self.mean_error)
        least = size if clear_jump else min(size, uncorrected)
        faded = least < (0.25 if clear_jump else 0.5 if growing else 0.9) * self.limit
        if not (came_back or faded):
            self._sizes.append(size)
        return came_back or faded


class SpeedFaultExtrapolator(FaultExtrapolator):
    """For an integrated sensor, which keeps its offset. It is sound once that stops growing."""

    _fastest = 0.0

    def _sound(self) -> bool:
        gaps = list(self._gaps)
        growth = abs(gaps[-1] - gaps[0]) / (len(gaps) - 1)
        self._fastest = max(self._fastest, growth)
        latest = abs(gaps[-1] - gaps[-2])
        return min(growth, max(latest, growth / 3)) < 0.45 * self._fastest
