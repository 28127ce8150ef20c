"""Define the views of each signal, and measure them.

A view asks how far a signal's value, level, sudden change or swing goes in one direction.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from flightsift.compiling import compiled
from flightsift.detectors.lof_views.risk import material_gap, of_a_system
from flightsift.detectors.lof_views.signals import SLUGGISH, Signal, stem
from flightsift.detectors.lof_views.stages import Stage, Stretch
from flightsift.detectors.shared.peers.samples import nan_percentiles
from flightsift.recording import Array

_SLUGGISH_LEEWAY = 3
# A gap that carries no risk must be this many times larger to get the same score.
_HARMLESS_LEEWAY = 2
# The share of the peers' spread in each second that adds to the least difference that matters.
_SHARE_OF_SPREAD = 0.4
_FAR = 6
_LEAST_RECORDED_S = 10


class Shape(IntEnum):
    """The aspects of a signal that are compared.

    LEVEL is the signal's running median over 45 s. SUDDEN is the VALUE's departure from that level,
    and SWING is how far the signal swings to both sides of the level.
    """

    VALUE = 0
    SUDDEN = 1
    SWING = 2
    LEVEL = 3


@dataclass(frozen=True)
class View:
    """One shape of one signal, in one stretch and one direction.

    `way` is 1 for above the peers and -1 for below. `material` is the gap that merits a review.
    """

    signal: int
    stretch: Stretch
    shape: Shape
    way: int
    leeway: float
    material: float = inf


def views_of(signals: Sequence[Signal], stage: Stage) -> list[View]:
    """List the comparisons (views) to make: each signal by stretch of time, shape and direction."""
    whole, *parts = stage.stretches
    views = []
    for place, signal in enumerate(signals):
        if signal.is_set:
            # Gear and flap are set far from the runway, so far stretches get no extra leeway.
            looks = [(part, Shape.VALUE, 1.0) for part in parts]
        elif stem(signal.name) in SLUGGISH:
            looks = [(whole, Shape.LEVEL, 1 if signal.siblings else _SLUGGISH_LEEWAY)]
        elif of_a_system(signal):
            looks = [(part, shape, 1) for part in parts for shape in (Shape.LEVEL, Shape.SUDDEN)]
        else:
            looks = [(part, shape, part.leeway) for part in parts for shape in Shape]
        for stretch, shape, leeway in looks:
            for way in 1, -1:
                if material := material_gap(signal, way, shape is Shape.SWING, stage):
                    slack = leeway * (_HARMLESS_LEEWAY if material == inf else 1)
                    views.append(View(place, stretch, shape, way, slack, material))
    return views


def _smooth(values: Array, seconds: int) -> Array:
    return uniform_filter1d(values, seconds, axis=-1, mode="nearest")


def _bridged(values: Array) -> Array:
    """Interpolate across gaps, so that the edge of a gap does not look like a sudden change."""
    rows, steps = values.reshape(-1, values.shape[-1]).copy(), np.arange(values.shape[-1])
    for row in np.flatnonzero(np.isnan(rows).any(axis=1)):
        known = np.isfinite(rows[row])
        rows[row] = np.interp(steps, steps[known], rows[row, known]) if known.any() else 0
    return rows.reshape(values.shape)


def _level(values: Array) -> Array:
    padded = np.pad(values[..., ::3].astype(np.float32), ((0, 0), (0, 0), (7, 7)), mode="reflect")
    middle = np.sort(sliding_window_view(padded, 15, axis=-1))[..., 7].astype(np.float64)
    return _smooth(middle.repeat(3, axis=-1)[..., : values.shape[-1]], 3)


def shapes_of(values: Array, signals: Sequence[Signal]) -> Array:
    """Derive each signal's smoothed value, sudden change, swing and level, for every second.

    The result is indexed [window, shape, signal, second]. Bank counts the same to either side,
    except in its swings.
    """
    signed = _bridged(values)
    value, level = _smooth(signed, 3), _level(signed)
    off = signed - level
    either_side = np.minimum(maximum_filter1d(off, 7), maximum_filter1d(-off, 7))
    swing = minimum_filter1d(np.maximum(either_side, 0), 3)
    for bank in (place for place, signal in enumerate(signals) if signal.name == "roll"):
        sized = np.abs(signed[:, [bank]])
        value[:, [bank]], level[:, [bank]] = _smooth(sized, 3), _level(sized)
    unknown = np.isnan(values)
    value[unknown] = swing[unknown] = level[unknown] = np.nan
    return np.stack([value, value - level, swing, level], 1)


def norms_of(shapes: Array, signals: Sequence[Signal]) -> tuple[Array, Array]:
    """Return the peers' median in each second, and the scale by which gaps from it are divided.

    `shapes` comes from `shapes_of`, and both results are indexed [shape, signal, second].
    """
    low, median, high = nan_percentiles(shapes, (20, 50, 80))
    spread = _smooth(np.nan_to_num(high - low), 9) / 1.68
    least = np.array([signal.least for signal in signals])[:, None]
    return median, np.hypot(least, _SHARE_OF_SPREAD * spread)


def table_of(views: Sequence[View], stage: Stage) -> np.ndarray:
    """Encode views for compiled code, as rows of shape, signal, direction, start and end slot."""
    parts = (stage.part(view.stretch).indices(len(stage.seconds))[:2] for view in views)
    rows = [(v.shape, v.signal, v.way, *part) for v, part in zip(views, parts, strict=True)]
    return np.array(rows, dtype=np.int64).reshape(len(views), 5)


@compiled()
def extremes(gaps: Array, table: np.ndarray) -> Array:
    """Return each window's most extreme gap in each view, indexed [view, window].

    `table` comes from `table_of`. The result is NaN where too little was recorded.
    """
    found = np.full((len(table), len(gaps)), np.nan)
    for window in range(len(gaps)):
        for view in range(len(table)):
            shape, signal, way, start, end = table[view]
            most, recorded = -inf, 0
            for slot in range(start, end):
                gap = way * gaps[window, shape, signal, slot]
                most, recorded = gap if gap > most else most, recorded + np.isfinite(gap)
            if recorded >= _LEAST_RECORDED_S:
                found[view, window] = way * most
    return found


def lines_of(values: Array, views: Sequence[View]) -> Array:
    """Sort the peers' values for each view, with NaN last and far outliers set to NaN.

    Otherwise a few similar outliers would be each other's neighbours, and look normal.
    """
    q1, q3 = nan_percentiles(values.T, (25, 75))[..., None]
    reach = np.maximum(3 * (q3 - q1), _FAR * np.array([view.leeway for view in views])[:, None])
    return np.sort(np.where((values < q1 - reach) | (values > q3 + reach), np.nan, values), axis=1)
