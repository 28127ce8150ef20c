"""The local outlier factor on a line, where a point's neighbours lie beside it in sorted order.

No reachability distance is under the view's `floor`. Without that, a gap too small to matter
would score high among peers that are all alike.
"""

import numpy as np

from flightsift.compiling import compiled
from flightsift.recording import Array


@compiled()
def _neighbours(line: Array, x: float, own: int, k: int) -> tuple[int, int]:
    """The range of places that holds the k nearest to x, not counting the place `own`."""
    low = high = int(np.searchsorted(line, x))
    while k and high - low < len(line):
        if high == len(line) or (low > 0 and x - line[low - 1] <= line[high] - x):
            low -= 1
            k -= low != own
        else:
            k -= high != own
            high += 1
    return low, high


@compiled()
def _sums(
    line: Array, x: float, own: int, k: int, reach: Array, dense: Array
) -> tuple[float, float]:
    """The mean reachability distance from x to its neighbours, and their mean density."""
    low, high = _neighbours(line, x, own, k)
    distance = density = 0.0
    for place in range(low, high):
        if place != own:
            distance += max(abs(x - line[place]), reach[place])
            density += dense[place]
    return distance / k, density / k


@compiled()
def fit(lines: Array, k: int, floors: Array) -> Array:
    """For sorted lines with NaN last: each point's k-distance, and its density."""
    fitted = np.zeros((2, *lines.shape))
    for view in range(len(lines)):
        line = lines[view, : np.isfinite(lines[view]).sum()]
        if len(line) > k:
            reach, dense = fitted[0, view], fitted[1, view]
            for own, x in enumerate(line):
                low, high = _neighbours(line, x, own, k)
                reach[own] = max(x - line[low], line[high - 1] - x, floors[view])
            for own, x in enumerate(line):
                dense[own] = 1 / _sums(line, x, own, k, reach, dense)[0]
    return fitted


@compiled()
def factors(
    lines: Array, fitted: Array, k: int, values: Array, inside: np.ndarray, own: Array | None = None
) -> Array:
    """[view, point]. A point that is `inside` is not its own neighbour. If the points are one
    peer's seconds, `own` gives for each view the value that stands for that peer on the line.

    Where a point has no value, or a line too few, the factor is 1.
    """
    found = np.ones(values.shape)
    for view in range(len(lines)):
        line = lines[view, : np.isfinite(lines[view]).sum()]
        for point, x in enumerate(values[view]):
            if len(line) > k and np.isfinite(x):
                mine = x if own is None else own[view]
                place = min(int(np.searchsorted(line, mine - 1e-9)), len(line) - 1)
                place = place if inside[point] and abs(line[place] - mine) <= 1e-9 else -1
                distance, density = _sums(line, x, place, k, fitted[0, view], fitted[1, view])
                found[view, point] = distance * density
    return found
