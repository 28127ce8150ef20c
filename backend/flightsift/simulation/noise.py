"""Smooth random variation, for gusts and for a crew's small corrections."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from flightsift.recording import Array


def wander(rng: np.random.Generator, count: int, scale: float) -> Array:
    """Return `count` samples of smooth, unit-variance noise that changes over `scale` samples."""
    stride = max(scale / 2, 1.0)
    knots = gaussian_filter1d(rng.standard_normal(int(count / stride) + 8), 1.0, mode="wrap")
    coarse = np.interp(np.arange(count) / stride, np.arange(len(knots)), knots / 0.53)
    return smooth(coarse, stride / 3)


def smooth(values: Array, sigma: float) -> Array:
    """Apply an approximate Gaussian blur. Running sums keep the cost independent of `sigma`."""
    for _ in range(3):
        values = uniform_filter1d(values, 2 * int(sigma) + 1, mode="nearest")
    return values
