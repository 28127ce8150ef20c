"""Tukey's fences for outlying scores. This module loads without numba."""

from dataclasses import dataclass

import numpy as np

from flightsift.detectors import Level
from flightsift.recording import Array


@dataclass(frozen=True)
class Fences:
    """Tukey's upper fences: 1.5 and 3 interquartile ranges above the third quartile."""

    q1: float
    q3: float
    inner: float
    outer: float

    @classmethod
    def of(cls, scores: Array) -> "Fences":
        """Compute Tukey's upper fences from the quartiles of a cohort's scores."""
        q1, q3 = (float(quartile) for quartile in np.percentile(scores, [25, 75]))
        return cls(q1, q3, q3 + 1.5 * (q3 - q1), q3 + 3 * (q3 - q1))

    def level(self, score: float) -> Level:
        """Grade a score: a possible outlier beyond the inner fence, probable beyond the outer."""
        # A point as dense as its neighbours is no outlier, however close the quartiles are.
        if score <= max(self.inner, 1 + 1e-6):
            return Level.NORMAL
        return Level.PROBABLE if score > self.outer else Level.POSSIBLE
