"""Running medians and peaks as scipy finds them, for commands that start faster without it.

Importing scipy.signal takes as long as reading twenty logs, and scipy.ndimage a third of that.
"""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from flightsift.recording.model import Array

_WIDEST_SORTED = 15


def running_median(values: Array, width: int, ends: Literal["reflect", "edge"]) -> Array:
    """Return the median around each value. `width` is odd, and `ends` is a `numpy.pad` mode."""
    if not len(values):
        return values.copy()
    padded = np.pad(values, width // 2, mode=ends)
    if width <= _WIDEST_SORTED:
        return np.sort(sliding_window_view(padded, width))[:, width // 2].copy()
    return pd.Series(padded).rolling(width).median().to_numpy()[width - 1 :]


def peaks(values: Array, prominence: float, distance: int = 1) -> np.ndarray:
    """Return the indices of the peaks that rise `prominence` above the valleys on both sides.

    Of peaks nearer than `distance` to each other, only the highest counts. NaN ends a valley.
    """
    walled = np.where(np.isnan(values), np.inf, values)
    starts = np.flatnonzero(np.append(True, walled[1:] != walled[:-1]))[: len(walled)]
    levels = walled[starts]
    tops = 1 + np.flatnonzero((levels[1:-1] > levels[:-2]) & (levels[1:-1] > levels[2:]))
    if not len(tops):
        return tops
    heights, valleys = levels[tops], np.minimum.reduceat(levels, np.append(0, tops))
    left, right = _bases(heights, valleys[:-1]), _bases(heights[::-1], valleys[:0:-1])[::-1]
    real = np.isfinite(heights)
    places = ((starts[tops] + starts[tops + 1] - 1) // 2)[real]
    heights, bases = heights[real], np.maximum(left, right)[real]
    kept = np.ones(len(places), dtype=bool)
    if distance > 1:
        near = (
            places.searchsorted(places - distance, "right"),
            places.searchsorted(places + distance),
        )
        for peak in heights.argsort()[::-1].tolist():
            if kept[peak]:
                kept[near[0][peak] : peak] = kept[peak + 1 : near[1][peak]] = False
    return places[kept & (heights - bases >= prominence)]


def _bases(heights: Array, valleys_before: Array) -> Array:
    """Return, for each peak, the lowest point since the last higher peak."""
    higher, bases = list[tuple[float, float]](), []
    for height, lowest in zip(heights.tolist(), valleys_before.tolist(), strict=True):
        while higher and higher[-1][0] <= height:
            lowest = min(lowest, higher.pop()[1])
        higher.append((height, lowest))
        bases.append(lowest)
    return np.array(bases)


def rate_of(times: Array) -> float:
    """Return the usual samples a second of these times, to three figures."""
    return float(f"{1 / np.median(np.diff(times)):.3g}") if len(times) > 1 else 1.0
