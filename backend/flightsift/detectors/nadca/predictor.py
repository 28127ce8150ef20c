"""Predict each sensor's difference over the last second from other sensors, its witnesses.

Every set of up to three witnesses is followed at once. When one sensor fails, each other sensor
already has a history of errors under a set without it.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

_MOST_WITNESSES = 3


@cache
def witness_sets(count: int) -> Mask:
    """Return every set of up to three of `count` sensors, as a mask shaped [set, sensor]."""
    sizes = range(1, min(count - 1, _MOST_WITNESSES) + 1)
    chosen = [members for size in sizes for members in combinations(range(count), size)]
    return np.array([[i in members for i in range(count)] for members in chosen], dtype=bool)


def _trust(sensors: Sequence[str]) -> Array:
    return np.array([(SENSORS[name].step * SENSORS[name].wander) ** -1 for name in sensors])


def weighted_mean(sensors: Sequence[str], differences: Array, sets: Mask) -> Array:
    """Average the sensors' differences over each set of sensors, ignoring missing values.

    Steadier sensors count for more.
    """
    heard = np.isfinite(differences)
    weights = sets * (heard * _trust(sensors))
    total = weights.sum(axis=-1)
    total[total <= 0] = np.nan
    return (weights * np.where(heard, differences, 0)).sum(axis=-1) / total


class KinematicPredictor:
    """Predicts that each sensor moves as its witnesses did, since all are on one aircraft."""

    def __init__(self, sensors: Sequence[str]) -> None:
        self.sets = witness_sets(len(sensors))
        self._weights = (self.sets * _trust(sensors)).T

    def steps(self, state: Any, differences: Array) -> tuple[Array, Sequence[Any]]:
        """Return predictions by [second, witness set, sensor], and the state after each second.

        `differences` are by [second, sensor]. The first `state` is None.
        """
        heard = np.isfinite(differences)
        total = heard @ self._weights
        mean = np.where(heard, differences, 0) @ self._weights / np.where(total > 0, total, np.nan)
        return np.repeat(mean[..., None], differences.shape[1], axis=2), [None] * len(differences)
