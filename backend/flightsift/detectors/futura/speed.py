"""A simple alternative to the forest, which scores only the joint curve's recent speed."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array


def _recent(curves: Array) -> Array:
    return np.asarray(curves[:, curves.shape[1] // 2 :].mean(axis=1))


@dataclass(frozen=True)
class Speed:
    """A scorer that compares a curve's recent speed with the `usual` speed in calm air."""

    usual: Array

    @classmethod
    def fit(cls, curves: Array) -> "Speed":
        """Learn the median recent speed of curves from calm air, one curve in each row."""
        return cls(np.array([np.median(_recent(curves))]))

    def score(self, curves: Array) -> Array:
        """Return each curve's score: 0.5 at the usual speed, and near 1 if far faster."""
        return _recent(curves) / (_recent(curves) + self.usual)
