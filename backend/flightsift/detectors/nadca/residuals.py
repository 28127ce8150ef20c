"""Keep each sensor's recent prediction errors, and compare them with its envelopes."""

from collections.abc import Mapping, Sequence

import numpy as np

from flightsift.detectors.nadca import envelope, horizons
from flightsift.detectors.nadca.comparison import Comparison, EnvelopeTables, History, compare
from flightsift.detectors.nadca.horizons import HORIZONS, MEMORY
from flightsift.detectors.nadca.predictor import KinematicPredictor, witness_sets
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

# A sensor that has only just begun to read has no history in its favour.
_JOLT_WITHOUT_HISTORY = 1.2


def _tables(sensors: Sequence[str], learned: Mapping[str, envelope.Envelope]) -> EnvelopeTables:
    """Tabulate each sensor's envelope under each witness set: the learned one, else the assumed."""
    sets = witness_sets(len(sensors))
    limits = np.full((*sets.shape, len(HORIZONS)), np.inf)
    (roughness, gain), oscillating = np.ones((2, *sets.shape)), np.zeros(sets.shape, dtype=bool)
    for at, sensor, witnesses in envelope.pairings(sensors):
        one = learned.get(envelope.key(sensor, witnesses)) or envelope.assumed(sensor, witnesses)
        limits[at], roughness[at], gain[at] = one.limits, one.roughness, one.gain
        oscillating[at] = envelope.oscillates(sensor, witnesses)
    most_leap = np.array([SENSORS[name].axes[0].most_leap for name in sensors])
    by_horizon = HORIZONS, envelope.GROWTH, horizons.all_weights()
    return EnvelopeTables(sets, limits, roughness, gain, oscillating, most_leap, *by_horizon)


class ResidualHistory:
    """The last seconds of every sensor's differences, prediction errors and allowances."""

    def __init__(self, sensors: Sequence[str], learned: Mapping[str, envelope.Envelope]) -> None:
        self._sensors, self._tables = sensors, _tables(sensors, learned)
        self._kinematic = KinematicPredictor(sensors)
        errors = np.zeros((MEMORY, *self._tables.sets.shape))
        unknown = np.full((MEMORY, len(sensors)), np.nan)
        self._history = History(errors, errors, unknown, np.zeros_like(unknown), unknown)

    def add(self, differences: Array, predictions: Array, *measured: Array) -> None:
        """Add seconds to the history. `measured` holds their allowances and their speeds."""
        own, plain = differences[:, None], self._kinematic.steps(None, differences)[0]
        latest = own - predictions, own - plain, differences, *measured
        pairs = zip(self._history, latest, strict=True)
        self._history = History._make(np.concatenate([old[-MEMORY:], new]) for old, new in pairs)

    def add_while_sound(self, differences: Array, *others: Array) -> Comparison:
        """Add and compare seconds with all sensors believed, until a sensor is out of bounds.

        That second and the later ones are left out. The arguments are those of `add`.
        """
        self.add(differences, *others)
        believed = np.ones(len(self._sensors), dtype=bool)
        compared, sound_s = compare(self._tables, self._history, len(differences), believed)
        self._history = History._make(each[: MEMORY + sound_s] for each in self._history)
        return Comparison._make(each[:sound_s] for each in compared)

    def compare(self, believed: Mask) -> Comparison:
        """Compare each believed sensor with its best witnesses, in the latest second."""
        compared, _ = compare(self._tables, self._history, 1, believed)
        return Comparison._make(each[0] for each in compared)

    def errors(self, sensor: int, own: Comparison) -> tuple[Array, float, bool]:
        """Return the errors behind one sensor's comparison, their gain, and whether they
        oscillate."""
        at = own.witnesses, sensor
        errors = self._history.errors[-own.counts :, *at].copy()
        return errors, float(self._tables.gain[at]), bool(self._tables.oscillating[at])

    def limits(self, sensor: int, witnesses: int, widening: float) -> Array:
        """Return a sensor's present limit at each horizon, under one witness set."""
        limits, chosen = self._tables.limits[witnesses, sensor], self._tables.sets[witnesses]
        shared = envelope.shared_allowance(self._history.allowances, sensor, chosen)
        return limits + limits[0] * widening + envelope.allowance(shared)

    def jolt(self, sensor: int, seconds: int) -> float:
        """Return the sharpest recent change in a sensor's speed. No aircraft makes one above 1."""
        differences = self._history.differences[-MEMORY:, sensor]
        unbroken_s = np.isfinite(differences[::-1]).cumprod().sum()
        changes = np.abs(np.diff(differences[MEMORY - unbroken_s :]))
        if len(changes) < 2:
            return _JOLT_WITHOUT_HISTORY
        step = SENSORS[self._sensors[sensor]].step
        # A sensor that has always jumped about is not excused by that.
        usual = min(float(np.median(changes)), step / 2)
        return float(changes[-seconds - 1 :].max() / (0.4 * step + 6 * usual))
