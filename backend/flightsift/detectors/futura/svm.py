"""The one-class SVM that can take the forest's place."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array

_MOST_CURVES = 2000


@dataclass(frozen=True)
class Svm:
    """A fitted one-class SVM, as plain arrays."""

    support: Array
    weights: Array
    gamma: Array

    @classmethod
    def fit(cls, curves: Array, seed: int = 0) -> "Svm":
        """Fit a one-class SVM to at most 2,000 curves from calm air, one curve in each row."""
        from sklearn.svm import OneClassSVM  # slow to import, and scoring does without it

        curves = np.random.default_rng(seed).permutation(curves)[:_MOST_CURVES]
        # A wide kernel, so that scores still rise well beyond the calm curves.
        gamma = 0.1 / max(float(curves.var(axis=0).sum()), 1e-12)
        machine = OneClassSVM(gamma=gamma, nu=0.5).fit(curves)
        weights = machine.dual_coef_[0]
        return cls(machine.support_vectors_, weights / weights.sum(), np.array([gamma]))

    def score(self, curves: Array) -> Array:
        """Return each curve's anomaly score, which nears 1 for a curve unlike any in training."""
        from scipy.spatial.distance import cdist

        return 1 - np.exp(-self.gamma * cdist(curves, self.support, "sqeuclidean")) @ self.weights
