"""What the recent history says of each sensor, given which of the others can be believed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.nadca import envelope, horizons
from flightsift.detectors.nadca.horizons import HORIZONS, MEMORY
from flightsift.detectors.nadca.predictor import weighted_mean, witness_sets
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

_CHOICE_HORIZON = 3
_CORROBORATION = 1.5
_LEAST_HEARD_S = 8
_JOLT_OF_A_NEWCOMER = 1.2


@dataclass(frozen=True)
class Verdict:
    """One sensor against its best witnesses. `score` is the highest of the ratios by horizon."""

    errors: Array
    strayed: Array
    limits: Array
    ratios: Array
    score: float
    widening: float
    gain: float
    oscillating: bool
    leapt: bool = False


class Testimony:
    """The last seconds of every sensor's differences, prediction errors and allowances."""

    def __init__(self, sensors: Sequence[str], learned: Mapping[str, envelope.Envelope]) -> None:
        self.sensors, self.sets = sensors, witness_sets(len(sensors))
        self._envelopes = envelope.table(sensors, learned)
        self._limits = np.full((*self.sets.shape, len(HORIZONS)), np.inf)
        for position, one in self._envelopes.items():
            self._limits[position] = one.limits
        self._oscillating = {
            (row, column): envelope.oscillates(
                sensors[column], envelope.members(sensors, self.sets[row])
            )
            for row, column in self._envelopes
        }
        self._speeds = np.full((MEMORY, len(sensors)), np.nan)
        self._errors = np.zeros((MEMORY, *self.sets.shape))
        self._plain_errors = np.zeros((MEMORY, *self.sets.shape))
        self._differences = np.zeros((MEMORY, len(sensors)))
        self._allowances = np.zeros((HORIZONS[-1] + 1, len(sensors)))
        # For how many seconds on end each sensor has been heard and believed.
        self.heard_s = np.zeros(len(sensors), dtype=int)

    def add(
        self,
        differences: Array,
        predictions: Array,
        allowances: Array,
        speeds: Array | float = np.nan,
    ) -> None:
        plain = weighted_mean(self.sensors, differences, self.sets)
        for history, latest in (
            (self._errors, differences - predictions),
            (self._plain_errors, differences - plain[:, None]),
            (self._differences, differences),
            (self._allowances, allowances),
            (self._speeds, speeds),
        ):
            history[:-1] = history[1:]
            history[-1] = latest
        self.heard_s = np.where(np.isfinite(differences), np.minimum(self.heard_s + 1, MEMORY), 0)
        self._free = envelope.allowance(self._allowances.T)
        self._set_free = (self.sets[..., None] * self._free).max(axis=1)
        self._set_heard = np.where(self.sets, self.heard_s, MEMORY).min(axis=1)

    def best_witnesses(self, believed: Mask) -> list[int | None]:
        """For each sensor, the set that gives the tightest envelope and has a long history."""
        free = np.maximum(self._set_free[:, None, _CHOICE_HORIZON], self._free[:, _CHOICE_HORIZON])
        cost = self._limits[:, :, _CHOICE_HORIZON] + free + 0.1 * self._set_free[:, :1]
        cost *= 1 + 2 * np.maximum(0, 1 - self._set_heard[:, None] / np.maximum(self.heard_s, 8))
        cost[(self.sets & ~believed).any(axis=1) | (self._set_heard == 0)] = np.inf
        best = zip(cost.argmin(axis=0).tolist(), cost.min(axis=0).tolist(), strict=True)
        return [row if least < np.inf else None for row, least in best]

    def limits(self, sensor: int, witnesses: int, widening: float) -> Array:
        limits = self._limits[witnesses, sensor]
        free = np.maximum(self._set_free[witnesses], self._free[sensor])
        return limits + limits[0] * widening + free

    def verdicts(self, believed: Mask) -> dict[int, Verdict]:
        """On each believed sensor that is heard and has a witness."""
        return {
            sensor: self._verdict(sensor, witnesses)
            for sensor, witnesses in enumerate(self.best_witnesses(believed))
            if witnesses is not None and believed[sensor] and self.heard_s[sensor]
        }

    def _verdict(self, sensor: int, witnesses: int) -> Verdict:
        count = int(min(self.heard_s[sensor], self._set_heard[witnesses]))
        errors = self._errors[-count:, witnesses, sensor].copy()
        usual, oscillating = (
            self._envelopes[witnesses, sensor],
            self._oscillating[witnesses, sensor],
        )
        strayed, expected = horizons.weights(count, oscillating)
        widening = float(envelope.widening(errors, usual.roughness))
        limits = self.limits(sensor, witnesses, widening)
        weights = strayed - usual.gain * expected
        residual = weights @ errors
        # A network can be wrong in flying that it never saw, so its word alone accuses nobody.
        corroborated = _CORROBORATION * np.abs(
            weights @ self._plain_errors[-count:, witnesses, sensor]
        )
        ratios = np.minimum(np.abs(residual), corroborated) / limits
        leap = self._leap(sensor, errors)
        ratios[1] = max(ratios[1], leap if leap > 1 else 0)
        return Verdict(
            errors,
            residual,
            limits,
            ratios,
            float(ratios.max()),
            widening,
            usual.gain,
            oscillating,
            leap > 1,
        )

    def _leap(self, sensor: int, errors: Array) -> float:
        """Above 1, a speed has just changed faster than an aircraft's can, and its witnesses' not.

        Summed into a distance, that would take many seconds to show, and noise never would.
        """
        if len(errors) < _LEAST_HEARD_S or np.isnan(self._speeds[-1, sensor]):
            return 0.0
        speeds = self._speeds[-len(errors) :, sensor]
        leaps = np.abs(speeds[2:] - speeds[:-2])
        most = SENSORS[self.sensors[sensor]].axes[0].most_leap + 3 * np.median(leaps)
        return float(min(leaps[-1], 2 * abs(errors[-1] - errors[-3])) / most)

    def jolt(self, sensor: int, seconds: int) -> float:
        """The sharpest change in a sensor's own speed of late; above 1, no aircraft made it.

        One that has only just been heard has no record to speak for it.
        """
        changes = np.abs(np.diff(self._differences[-self.heard_s[sensor] :, sensor]))
        if len(changes) < 2:
            return _JOLT_OF_A_NEWCOMER
        step = SENSORS[self.sensors[sensor]].step
        # A sensor that has always jumped about is not excused by that.
        usual = min(float(np.median(changes)), step / 2)
        return float(changes[-seconds - 1 :].max() / (0.4 * step + 6 * usual))
