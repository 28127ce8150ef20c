"""Check and correct one axis, a second at a time (algorithms 1 to 3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from flightsift.detectors.nadca.envelope import Envelope
from flightsift.detectors.nadca.extrapolation import FaultExtrapolator, SpeedFaultExtrapolator
from flightsift.detectors.nadca.frame import Measured
from flightsift.detectors.nadca.horizons import HORIZONS
from flightsift.detectors.nadca.predictor import BatchPredictor, Predictor
from flightsift.detectors.nadca.residuals import ResidualHistory, Verdict
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

# Below this, a sound sensor is shown against the shortest horizon, and else against its worst.
_TELLING_RATIO = 0.5


@dataclass(frozen=True)
class Checked:
    """One second on one axis, by sensor. A sound value lies within `limit` of `reference`."""

    recorded: Array
    corrected: Array
    reference: Array
    limit: Array
    faulty: Mask


class AxisMonitor:
    def __init__(
        self, sensors: Sequence[str], predictor: Predictor, learned: Mapping[str, Envelope]
    ) -> None:
        self.sensors, self._predictor = sensors, predictor
        self._residuals = ResidualHistory(sensors, learned)
        self._state: Any = None
        self._last = np.full(len(sensors), np.nan)
        self._faults: dict[int, FaultExtrapolator] = {}
        self._offsets = np.zeros(len(sensors))

    @property
    def believes_all(self) -> bool:
        return not self._faults

    @property
    def offsets(self) -> Array:
        """What each sensor's earlier faults have added to it for good."""
        return self._offsets

    def step_while_sound(self, measured: Measured) -> Checked:
        """Take many seconds at once, as `step` would, and stop before one that is out of bounds.

        The arrays are by [second, sensor]. All sensors must be believed, and the predictor must
        take batches.
        """
        differences = np.diff(measured.values, axis=0, prepend=self._last[None])
        predictor = cast(BatchPredictor, self._predictor)
        predictions, states = predictor.steps(self._state, differences)
        weighed = self._residuals.add_while_sound(
            differences, predictions, measured.allowances, np.asarray(measured.speeds)
        )
        values = measured.values[: len(weighed.counts)]
        if len(values):
            self._last, self._state = values[-1], states[len(values) - 1]
        worst = weighed.ratios.argmax(axis=-1)
        at = tuple(np.indices(worst.shape))
        at += (np.where(weighed.ratios[*at, worst] > _TELLING_RATIO, worst, 0),)
        strayed, limit = np.where(weighed.counts, [weighed.strayed[at], weighed.limits[at]], np.nan)
        reference, faulty = values - strayed - self._offsets, np.zeros(values.shape, dtype=bool)
        return Checked(values, values - self._offsets, reference, limit, faulty)

    def step(self, measured: Measured) -> Checked:
        values = measured.values
        believed = np.array([sensor not in self._faults for sensor in range(len(values))])
        differences = np.where(believed, values - self._last, np.nan)
        self._last = values
        predictions, state = self._predictor.step(self._state, differences)
        self._residuals.add(differences, predictions, measured.allowances, measured.speeds)

        verdicts, accused = self._accuse(believed)
        if accused:
            # The predictor must not remember what is now known to be false.
            differences[list(accused)] = np.nan
            state = self._predictor.step(self._state, differences)[1]
        self._state = state

        reference, limit = np.full((2, len(values)), np.nan)
        faulty = np.zeros(len(values), dtype=bool)
        for sensor, verdict in verdicts.items():
            worst = verdict.ratios.argmax() if verdict.score > _TELLING_RATIO else 0
            reference[sensor] = values[sensor] - verdict.strayed[worst]
            limit[sensor] = verdict.limits[worst]
        witnesses = self._residuals.best_witnesses(believed) if self._faults else []
        for sensor, fault in list(self._faults.items()):
            self._follow(sensor, fault, predictions, witnesses[sensor])
            if np.isfinite(values[sensor]):
                faulty[sensor] = fault.persists(values[sensor])
                reference[sensor], limit[sensor] = fault.reference, fault.limit
        for sensor, verdict in accused.items():
            kind = (
                SpeedFaultExtrapolator
                if SENSORS[self.sensors[sensor]].integrated
                else FaultExtrapolator
            )
            fault = self._faults[sensor] = kind(values[sensor], verdict)
            # A doubtful clock widens the envelope of a distance, but excuses no leap of a speed.
            least = 1.0 if verdict.leapt else verdict.limits[0]
            limit_now = max(abs(values[sensor] - fault.reference) / verdict.score, least)
            faulty[sensor], reference[sensor], limit[sensor] = True, fault.reference, limit_now
        return self._correct(values, reference, limit, faulty)

    def _correct(self, values: Array, reference: Array, limit: Array, faulty: Mask) -> Checked:
        # An integrated sensor keeps what its earlier faults added, which stays taken off.
        reference = reference - self._offsets
        corrected = np.where(faulty, reference, values - self._offsets)
        for sensor, fault in list(self._faults.items()):
            if isinstance(fault, SpeedFaultExtrapolator):
                corrected[sensor] = reference[sensor]
                if fault.over:
                    self._offsets[sensor] = values[sensor] - corrected[sensor]
            if fault.over:
                del self._faults[sensor]
        return Checked(values, corrected, reference, limit, faulty)

    def _follow(
        self, sensor: int, fault: FaultExtrapolator, predictions: Array, witnesses: int | None
    ) -> None:
        if witnesses is None:
            fault.advance(np.nan)
        else:
            fault.advance(float(predictions[witnesses, sensor]))
            fault.limits = self._residuals.limits(sensor, witnesses, fault.widening)

    def _accuse(self, believed: Mask) -> tuple[dict[int, Verdict], dict[int, Verdict]]:
        """Stop believing sensors, one at a time, until those that are left agree.

        Returns the verdicts on those left, and on those newly accused.
        """
        accused = {}
        verdicts = self._residuals.verdicts(believed)
        while any(verdict.score > 1 for verdict in verdicts.values()):
            top = max(verdicts.values(), key=lambda verdict: verdict.score)
            seconds = int(HORIZONS[top.ratios.argmax()])
            suspects = [
                s for s, verdict in verdicts.items() if verdict.score > min(0.6, top.score / 4)
            ]
            culprit = min(suspects, key=lambda s: self._innocence(s, believed, seconds))
            if verdicts[culprit].score <= 0.6:
                break
            accused[culprit] = verdicts[culprit]
            believed[culprit] = False
            verdicts = self._residuals.verdicts(believed)
        return verdicts, accused

    def _innocence(self, suspect: int, believed: Mask, seconds: int) -> float:
        """Low if the others agree without this sensor, or if it moved as no aircraft can.

        Between two sensors that both moved smoothly, the one of the less steady kind is blamed.
        """
        others = believed.copy()
        others[suspect] = False
        discord = max(
            (verdict.score for verdict in self._residuals.verdicts(others).values()), default=0.0
        )
        jolt = self._residuals.jolt(suspect, seconds)
        sensor = SENSORS[self.sensors[suspect]]
        return np.log(discord + 0.15) - np.log(max(jolt, 1)) - 1e-3 * sensor.step
