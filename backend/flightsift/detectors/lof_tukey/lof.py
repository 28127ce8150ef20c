"""The local outlier factor for many k from one neighbour sort."""

from dataclasses import dataclass

import numpy as np

from flightsift.compiling import compiled
from flightsift.detectors.shared.peers.fences import Fences
from flightsift.recording import Array

LEAST_K = 10
GREATEST_K_SHARE = 0.9


@compiled()
def _factors(distances: Array, neighbours: np.ndarray, ks: np.ndarray) -> Array:
    """Compute LOF by the paper's equations 3 to 5, from each point's neighbours, nearest first."""
    count = len(distances)
    factors = np.empty((len(ks), count))
    density = np.empty(count)
    for row, k in enumerate(ks):
        k_distance = distances[:, k - 1].copy()
        for a in range(count):
            reach = 0.0
            for rank in range(k):
                reach += max(k_distance[neighbours[a, rank]], distances[a, rank])
            density[a] = k / reach
        for a in range(count):
            around = 0.0
            for rank in range(k):
                around += density[neighbours[a, rank]]
            factors[row, a] = around / (k * density[a])
    return factors


def first_copies(distances: Array) -> np.ndarray:
    """Return, for each point, the index of the first identical point, which is usually itself."""
    return (distances == 0).argmax(axis=1)


def outlier_factors(distances: Array, ks: np.ndarray) -> Array:
    """Return the LOF of every point (columns) for every k (rows), from a square distance matrix.

    Identical points count as one point and share its score. More than k copies would otherwise have
    an infinite density, and make every neighbour an infinite outlier.
    """
    distinct, position = np.unique(first_copies(distances), return_inverse=True)
    if len(distinct) < 2:
        return np.ones((len(ks), len(distances)))
    if len(distinct) < len(distances):
        distances = distances[np.ix_(distinct, distinct)]
    ks = np.minimum(ks, len(distinct) - 1).astype(np.int64)
    neighbours = np.argsort(distances, axis=1, kind="stable")[:, 1 : ks.max() + 1]
    nearest = np.take_along_axis(distances, neighbours, axis=1)
    return _factors(nearest, np.ascontiguousarray(neighbours), ks)[:, position]


@dataclass(frozen=True)
class Sweep:
    """The LOF for each neighbour count in `ks`, and the `scores` and `fences` of the chosen `k`."""

    ks: np.ndarray
    factors: Array
    k: int
    scores: Array
    fences: Fences


def sweep(distances: Array) -> Sweep:
    """Compute LOF for each k from 10 to 90% of the cohort, and keep the k with the highest LOF."""
    distinct = np.unique(first_copies(distances))
    least = max(1, min(LEAST_K, len(distinct) - 1))
    ks = np.arange(least, max(least, int(GREATEST_K_SHARE * len(distinct))) + 1)
    factors = outlier_factors(distances, ks)
    best = int(factors.max(axis=1).argmax())
    return Sweep(ks, factors, int(ks[best]), factors[best], Fences.of(factors[best, distinct]))
