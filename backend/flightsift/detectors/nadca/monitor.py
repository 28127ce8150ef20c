"""Check and correct one axis, a second at a time (algorithms 1 to 3)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from flightsift.detectors.nadca.comparison import Comparison
from flightsift.detectors.nadca.envelope import Envelope
from flightsift.detectors.nadca.extrapolation import FaultExtrapolator, SpeedFaultExtrapolator
from flightsift.detectors.nadca.horizons import HORIZONS
from flightsift.detectors.nadca.predictor import KinematicPredictor
from flightsift.detectors.nadca.residuals import ResidualHistory
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

# A sound sensor is shown against its worst horizon above this ratio, and else against the shortest.
_NOTABLE_RATIO = 0.5
# The arrays of `AxisTraces`, in its order, for one second or for several.
Checked = tuple[Array, Array, Array, Array, Mask, Array]


class AxisMonitor:
    """`faults` holds the sensors that are not believed. `offsets` is what each integrated sensor's
    earlier faults have added to it for good. Its methods take what `Frame.measure` returns."""

    def __init__(
        self, sensors: Sequence[str], predictor: KinematicPredictor, learned: Mapping[str, Envelope]
    ) -> None:
        self._sensors, self._predictor = [SENSORS[name] for name in sensors], predictor
        self._residuals = ResidualHistory(sensors, learned)
        self._state: Any = None
        self._last = np.full((1, len(sensors)), np.nan)
        self.faults: dict[int, FaultExtrapolator] = {}
        self.offsets = np.zeros(len(sensors))

    def step_while_sound(self, values: Array, allowances: Array, speeds: Array) -> Checked:
        """Check many seconds at once, and stop before the first in which a sensor is out of bounds.

        All sensors must be believed. The results are those that `step` would give.
        """
        differences = np.diff(values, axis=0, prepend=self._last)
        predictions, states = self._predictor.steps(self._state, differences)
        compared = self._residuals.add_while_sound(differences, predictions, allowances, speeds)
        values = values[: len(compared.counts)]
        if len(values):
            self._last, self._state = values[-1:], states[len(values) - 1]
        (strayed, limit), faulty = _shown(compared), np.zeros(values.shape, dtype=bool)
        reference = values - strayed - self.offsets
        return values, values - self.offsets, reference, limit, faulty, allowances[: len(values)]

    def step(self, latest: Array, allowances: Array, speeds: Array) -> Checked:
        """Check one second, and replace each faulty value by its reference."""
        values = latest[0]
        believed = np.array([sensor not in self.faults for sensor in range(len(values))])
        differences, self._last = np.where(believed, latest - self._last, np.nan), latest
        predictions, states = self._predictor.steps(self._state, differences)
        self._residuals.add(differences, predictions, allowances, speeds)
        compared, accused = self._accuse(believed, values)
        if accused:
            # The predictor must not remember what is now known to be false.
            differences[:, list(accused)] = np.nan
            states = self._predictor.steps(self._state, differences)[1]
        self._state = states[0]

        (strayed, limit), faulty = _shown(compared), np.zeros(len(values), dtype=bool)
        reference = values - strayed
        for sensor, fault in self.faults.items():
            witnesses = compared.witnesses[sensor]
            fault.advance(float(predictions[0, witnesses, sensor]) if witnesses >= 0 else np.nan)
            if witnesses >= 0:
                fault.limits = self._residuals.limits(sensor, witnesses, fault.widening)
            if np.isfinite(values[sensor]):
                faulty[sensor] = fault.persists(values[sensor])
                reference[sensor], limit[sensor] = fault.reference, fault.limit
        for sensor, fault in accused.items():
            faulty[sensor], reference[sensor] = True, fault.reference
            limit[sensor] = fault.first_limit
        self.faults |= accused

        reference -= self.offsets
        corrected = np.where(faulty, reference, values - self.offsets)
        for sensor, fault in list(self.faults.items()):
            if self._sensors[sensor].integrated:
                corrected[sensor] = reference[sensor]
                if fault.over:
                    self.offsets[sensor] = values[sensor] - corrected[sensor]
            if fault.over:
                del self.faults[sensor]
        return values, corrected, reference, limit, faulty, allowances

    def _accuse(
        self, believed: Mask, values: Array
    ) -> tuple[Comparison, dict[int, FaultExtrapolator]]:
        """Stop believing sensors, one at a time, until those that are left agree.

        Returns the comparison of those that are left, and an extrapolator for each one accused.
        """
        accused, compared = {}, self._residuals.compare(believed)
        while (scores := compared.ratios.max(axis=1)).max() > 1:
            seconds = int(HORIZONS[compared.ratios[scores.argmax()].argmax()])
            suspects = np.flatnonzero(scores > min(0.6, scores.max() / 4)).tolist()
            sensor = min(suspects, key=lambda each: self._blame_order(each, believed, seconds))
            if scores[sensor] <= 0.6:
                break
            kind = SpeedFaultExtrapolator if self._sensors[sensor].integrated else FaultExtrapolator
            own = Comparison._make(each[sensor] for each in compared)
            accused[sensor] = kind(values[sensor], own, *self._residuals.errors(sensor, own))
            believed[sensor] = False
            compared = self._residuals.compare(believed)
        return compared, accused

    def _blame_order(self, suspect: int, believed: Mask, seconds: int) -> float:
        """Return a rank that is lowest for the suspect that is likeliest at fault.

        It is low if the others agree without this sensor, or if the sensor moved as no aircraft
        can. Between two sensors that both moved smoothly, the less steady kind is blamed.
        """
        others = believed & (np.arange(len(believed)) != suspect)
        discord = self._residuals.compare(others).ratios.max()
        jolt = self._residuals.jolt(suspect, seconds)
        return np.log(discord + 0.15) - np.log(max(jolt, 1)) - 1e-3 * self._sensors[suspect].step


def _shown(compared: Comparison) -> Array:
    """Return how far each sensor strayed, and its limit, at the horizon that a chart shows."""
    worst = np.where(compared.ratios.max(axis=-1) > _NOTABLE_RATIO, compared.ratios.argmax(-1), 0)
    at = *np.indices(worst.shape, sparse=True), worst
    return np.where(compared.counts, [compared.strayed[at], compared.limits[at]], np.nan)
