"""The forest's plain rival: how fast the curve has run of late, whatever its shape."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array


def _recent(curves: Array) -> Array:
    return np.asarray(curves[:, curves.shape[1] // 2 :].mean(axis=1))


@dataclass(frozen=True)
class Speed:
    """A curve that runs at the `usual` speed of calm air scores 0.5, and a far faster one 1."""

    usual: Array

    @classmethod
    def fit(cls, curves: Array) -> "Speed":
        return cls(np.array([np.median(_recent(curves))]))

    def score(self, curves: Array) -> Array:
        return _recent(curves) / (_recent(curves) + self.usual)
