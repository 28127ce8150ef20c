"""The Functional Isolation Forest of Staerman, Mozharovskyi, Clémençon and d'Alché-Buc (2019).

Each split projects the curves onto a random function of a dictionary. A curve that few splits
isolate scores near 1, and an ordinary one about 0.5 or less.
"""

from dataclasses import dataclass

import numpy as np

from flightsift.detectors.futura import Dictionary
from flightsift.recording import Array

_ATOMS, _TREES, _SUBSAMPLE = 1000, 100, 256


def dictionary(name: Dictionary, curves: Array, rng: np.random.Generator) -> Array:
    """Draw the random functions that curves are projected onto, one function in each row."""
    t = np.linspace(0, 1, curves.shape[1])
    if name == "self":
        return curves[rng.integers(len(curves), size=_ATOMS)]
    if name == "cosine":
        return np.cos(2 * np.pi * rng.uniform(0, 10, (_ATOMS, 1)) * t)
    if name == "mexican_hat":
        z = (t - rng.uniform(0, 1, (_ATOMS, 1))) / rng.uniform(0.04, 0.5, (_ATOMS, 1))
        return (1 - z**2) * np.exp(-(z**2) / 2)
    walks = rng.standard_normal((_ATOMS, len(t))).cumsum(axis=1)
    walks -= walks[:, :1]
    return walks if name == "brownian" else walks - t * walks[:, -1:]


def _usual_depth(size: int) -> float:
    """Return the mean depth of a search in a random tree of `size` curves."""
    if size <= 2:
        return max(size - 1, 0)
    return 2 * (np.log(size - 1) + np.euler_gamma - (size - 1) / size)


@dataclass(frozen=True)
class Forest:
    """An isolation forest, with each tree stored as a heap: node n has children 2n + 1 and 2n + 2.

    A leaf above the last level sends everything left. `depths` holds the path length for each node
    of the last level, as a share of the mean path length.
    """

    atoms: Array
    split_atoms: np.ndarray
    split_values: Array
    depths: Array

    @classmethod
    def fit(cls, curves: Array, functions: Dictionary, seed: int = 0) -> "Forest":
        """Grow a forest on curves, one in each row, with splits from the dictionary `functions`."""
        rng = np.random.default_rng(seed)
        atoms, size = dictionary(functions, curves, rng), min(_SUBSAMPLE, len(curves))
        levels = int(np.ceil(np.log2(max(size, 2))))
        splits = 2**levels - 1
        split_atoms = rng.integers(len(atoms), size=(_TREES, splits))
        split_values, depths = np.full((_TREES, splits), np.inf), np.zeros((_TREES, splits + 1))
        for tree in range(_TREES):
            open_nodes = [(0, 0, curves[rng.choice(len(curves), size, replace=False)])]
            while open_nodes:
                node, depth, held = open_nodes.pop()
                if depth < levels and np.ptp(along := held @ atoms[split_atoms[tree, node]]) > 0:
                    cut = split_values[tree, node] = rng.uniform(along.min(), along.max())
                    open_nodes.append((2 * node + 1, depth + 1, held[along <= cut]))
                    open_nodes.append((2 * node + 2, depth + 1, held[along > cut]))
                else:
                    leftmost = (node + 1) * 2 ** (levels - depth) - 1
                    depths[tree, leftmost - splits] = depth + _usual_depth(len(held))
        return cls(atoms, split_atoms, split_values, depths / _usual_depth(max(size, 2)))

    def score(self, curves: Array) -> Array:
        """Return each curve's anomaly score: near 1 if unusual, and about 0.5 or less if not."""
        along = curves @ self.atoms.T
        count, splits = self.split_atoms.shape
        trees, nodes = np.arange(count), np.zeros((len(curves), count), dtype=int)
        for _ in range(splits.bit_length()):
            projected = np.take_along_axis(along, self.split_atoms[trees, nodes], axis=1)
            nodes = 2 * nodes + 1 + (projected > self.split_values[trees, nodes])
        return 2 ** -self.depths[trees, nodes - splits].mean(axis=1)
