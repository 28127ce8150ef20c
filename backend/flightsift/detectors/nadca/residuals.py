"""What the recent history says of each sensor, given which of the others can be believed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.nadca import envelope, horizons
from flightsift.detectors.nadca.comparison import Comparison, EnvelopeTables, History, compare
from flightsift.detectors.nadca.horizons import HORIZONS, MEMORY
from flightsift.detectors.nadca.predictor import KinematicPredictor, witness_sets
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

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


def _rules(sensors: Sequence[str], learned: Mapping[str, envelope.Envelope]) -> EnvelopeTables:
    sets = witness_sets(len(sensors))
    limits = np.full((*sets.shape, len(HORIZONS)), np.inf)
    roughness, gain = np.ones((2, *sets.shape))
    oscillating = np.zeros(sets.shape, dtype=bool)
    witnesses = [envelope.members(sensors, chosen) for chosen in sets]
    for at, one in envelope.table(sensors, learned).items():
        limits[at], roughness[at], gain[at] = one.limits, one.roughness, one.gain
        oscillating[at] = envelope.oscillates(sensors[at[1]], witnesses[at[0]])
    return EnvelopeTables(
        *(sets, limits, roughness, gain, oscillating),
        most_leap=np.array([SENSORS[name].axes[0].most_leap for name in sensors]),
        horizons=HORIZONS,
        growth=envelope.GROWTH,
        weights=horizons.all_weights(),
        roughness_s=horizons.ROUGHNESS_S,
        least_history_s=envelope.LEAST_HISTORY_S,
        unsettled=envelope.UNSETTLED,
    )


class ResidualHistory:
    """The last seconds of every sensor's differences, prediction errors and allowances."""

    def __init__(self, sensors: Sequence[str], learned: Mapping[str, envelope.Envelope]) -> None:
        self._rules, self._plain = _rules(sensors, learned), KinematicPredictor(sensors)
        self.sensors, self.sets = sensors, self._rules.sets
        errors, unheard = (
            np.zeros((MEMORY, *self.sets.shape)),
            np.full((MEMORY, len(sensors)), np.nan),
        )
        self._history = History(errors, errors, unheard, np.zeros_like(unheard), unheard)

    @property
    def heard_s(self) -> np.ndarray:
        """For how many seconds on end each sensor has been heard and believed."""
        return np.isfinite(self._history.differences[::-1]).cumprod(axis=0).sum(axis=0)

    def add(
        self,
        differences: Array,
        predictions: Array,
        allowances: Array,
        speeds: Array | float = np.nan,
    ) -> None:
        every_speed = np.full(len(differences), speeds)
        second = (each[None] for each in (differences, predictions, allowances, every_speed))
        self._keep(self._extended(*second), 1)

    def add_while_sound(
        self, differences: Array, predictions: Array, allowances: Array, speeds: Array
    ) -> Comparison:
        """Add and compare many seconds, with all sensors believed, until one is out of bounds.

        That second is left out.
        """
        history = self._extended(differences, predictions, allowances, speeds)
        believed = np.ones(len(self.sensors), dtype=bool)
        weighed, sound_s = compare(self._rules, history, len(differences), believed)
        self._keep(history, sound_s)
        return Comparison._make(each[:sound_s] for each in weighed)

    def _extended(
        self, differences: Array, predictions: Array, allowances: Array, speeds: Array
    ) -> History:
        own = differences[:, None]
        plain = self._plain.steps(None, differences)[0]
        latest = own - predictions, own - plain, differences, allowances, speeds
        return History(*map(np.concatenate, zip(self._history, latest, strict=True)))

    def _keep(self, extended: History, seconds: int) -> None:
        self._history = History(*(each[seconds : seconds + MEMORY] for each in extended))

    def best_witnesses(self, believed: Mask) -> list[int | None]:
        """For each sensor, the set that gives the tightest envelope and has a long history."""
        rows = compare(self._rules, self._history, 1, believed)[0].witnesses[0].tolist()
        return [row if row >= 0 else None for row in rows]

    def limits(self, sensor: int, witnesses: int, widening: float) -> Array:
        limits = self._rules.limits[witnesses, sensor]
        shared = envelope.shared_allowance(self._history.allowances, sensor, self.sets[witnesses])
        return limits + limits[0] * widening + envelope.allowance(shared)

    def verdicts(self, believed: Mask) -> dict[int, Verdict]:
        """On each believed sensor that is heard and has a witness."""
        now = Comparison(*(each[0] for each in compare(self._rules, self._history, 1, believed)[0]))
        rows, counts, scores = now.witnesses.tolist(), now.counts.tolist(), now.ratios.max(axis=1)
        return {
            sensor: Verdict(
                self._history.errors[-count:, row, sensor].copy(),
                now.strayed[sensor],
                now.limits[sensor],
                now.ratios[sensor],
                float(scores[sensor]),
                float(now.widening[sensor]),
                float(self._rules.gain[row, sensor]),
                bool(self._rules.oscillating[row, sensor]),
                bool(now.leapt[sensor]),
            )
            for sensor, (row, count) in enumerate(zip(rows, counts, strict=True))
            if count
        }

    def jolt(self, sensor: int, seconds: int) -> float:
        """The sharpest change in a sensor's own speed of late; above 1, no aircraft made it.

        One that has only just been heard has no record to speak for it.
        """
        changes = np.abs(
            np.diff(self._history.differences[MEMORY - self.heard_s[sensor] :, sensor])
        )
        if len(changes) < 2:
            return _JOLT_OF_A_NEWCOMER
        step = SENSORS[self.sensors[sensor]].step
        # A sensor that has always jumped about is not excused by that.
        usual = min(float(np.median(changes)), step / 2)
        return float(changes[-seconds - 1 :].max() / (0.4 * step + 6 * usual))
