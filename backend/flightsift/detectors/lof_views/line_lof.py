"""The local outlier factor (LOF) in one dimension, where neighbours are adjacent once sorted.

A line holds the peers' sorted values for one view. No reachability distance is below the view's
floor. Without a floor, a gap too small to matter would score high among peers that are all alike.
"""

import numpy as np

from flightsift.compiling import compiled
from flightsift.recording import Array


@compiled()
def _nearest(line: Array, x: float, k: int, low: int) -> int:
    """Return the first index of the k values nearest to x, searching from index `low`."""
    while low + k < len(line) and x - line[low] > line[low + k] - x:
        low += 1
    while low > 0 and x - line[low - 1] <= line[low + k - 1] - x:
        low -= 1
    return low


@compiled()
def _sums(peers: Array, x: float, low: int, k: int) -> tuple[float, float]:
    """Return the mean reachability distance from x to its neighbours, and their mean density."""
    distance = density = 0.0
    for place in range(low, low + k):
        distance += max(abs(x - peers[0, place]), peers[1, place])
        density += peers[2, place]
    return distance / k, density / k


@compiled()
def _leave_out(own: int, count: int, lines: Array, fitted: Array, view: int, peers: Array) -> None:
    """Fill `peers` with a line's values, k-distances and densities, skipping index `own`."""
    for place in range(count):
        to = place - (0 <= own < place)
        peers[0, to] = lines[view, place]
        peers[1, to], peers[2, to] = fitted[0, view, place], fitted[1, view, place]


@compiled()
def fit(lines: Array, k: int, floors: Array) -> Array:
    """Return each peer's k-distance and local density, as two arrays indexed [view, peer].

    `lines` holds each view's sorted values, with NaN last.
    """
    fitted, lows = np.zeros((2, *lines.shape)), np.zeros(lines.shape[1], dtype=np.int64)
    for view in range(len(lines)):
        line, low = lines[view, : np.isfinite(lines[view]).sum()], 0
        if len(line) <= k:
            continue
        reach, dense = fitted[0, view], fitted[1, view]
        for own, x in enumerate(line):
            # The k + 1 nearest include the point itself, unless over k earlier ones equal it.
            lows[own] = low = _nearest(line, x, k + 1, low)
            reach[own] = max(x - line[low], line[low + k] - x, floors[view])
        for own, x in enumerate(line):
            distance, itself = 0.0, min(own, lows[own] + k)
            for place in range(lows[own], lows[own] + k + 1):
                if place != itself:
                    distance += max(abs(x - line[place]), reach[place])
            dense[own] = 1 / (distance / k)
    return fitted


@compiled()
def factors(lines: Array, fitted: Array, k: int, values: Array, inside: bool, own: Array) -> Array:
    """Return the local outlier factor of each of a window's values, among the peers' values.

    `values` is indexed [view, slot], and `fitted` comes from `fit`. If the window is `inside` the
    peers, its own value on each line, `own[view]`, is left out. The factor is 1 where the window
    has no value, or a line has too few peers.
    """
    found, peers = np.ones(values.shape), np.empty((3, lines.shape[1]))
    for view in range(len(lines)):
        count = np.isfinite(lines[view]).sum()
        if count <= k or np.isnan(values[view]).all():
            continue
        place = min(int(np.searchsorted(lines[view, :count], own[view] - 1e-9)), count - 1)
        left_out = place if inside and abs(lines[view, place] - own[view]) <= 1e-9 else -1
        _leave_out(left_out, count, lines, fitted, view, peers)
        others = peers[0, : count - (left_out >= 0)]
        low = min(place, len(others) - k)
        for point, x in enumerate(values[view]):
            if not np.isfinite(x):
                continue
            low = _nearest(others, x, k, low)
            distance, density = _sums(peers, x, low, k)
            found[view, point] = distance * density
    return found
