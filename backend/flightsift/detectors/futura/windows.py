"""Cut the smoothed curve into one window of features for each second."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from flightsift.detectors.futura import WINDOW_S, Design, shape
from flightsift.detectors.futura.encounters import PITCHING_DEG, PITCHING_S, STEEP_DEG
from flightsift.detectors.futura.kalman import POINTS_PER_S
from flightsift.recording import Array, Mask

POINTS = WINDOW_S * POINTS_PER_S
_STEADY_POINTS = 3
# The air before a window runs from three minutes ago into the window's first quarter.
_BEFORE_POINTS = 2 * POINTS + POINTS // 4
# How much of the curve a window depends on.
MEMORY_POINTS = 3 * POINTS + max(_STEADY_POINTS, PITCHING_S * POINTS_PER_S)
_LEAST_KNOWN = 0.8
_FLOOR = 1e-3
MANOEUVRES_SHOW_IN = ("roll", "pitch")


@dataclass(frozen=True)
class Input:
    """A catalogue parameter, its samples per second, and the usual size of its slope.

    An input that is not `scored` is read only to recognise manoeuvres.
    """

    name: str
    rate: int
    scale: float
    scored: bool = True


def unsteady(slopes: Array) -> Array:
    """Subtract each parameter's recent mean rate of change from its `slopes`.

    A steady climb or acceleration would otherwise count as rough air.
    """
    return slopes - pd.DataFrame(slopes).rolling(_STEADY_POINTS, min_periods=1).mean().to_numpy()


def manoeuvring(curve: Array, names: list[str]) -> Mask:
    """Mark the points of a curve in steep turns, stalls and pull-ups, using only past points."""
    hard = np.zeros(len(curve), dtype=bool)
    if "roll" in names:
        hard |= np.abs(curve[:, names.index("roll"), 0]) > STEEP_DEG
    if "pitch" in names:
        pitch = pd.Series(curve[:, names.index("pitch"), 0]).rolling(PITCHING_S * POINTS_PER_S)
        hard |= (pitch.max() - pitch.min()).to_numpy() > PITCHING_DEG
    return hard


@dataclass(frozen=True)
class Windows:
    """The scorer's input: a row of `features` for each `usable` second.

    `speeds` holds the curve's mean velocity over the later half of each window.
    """

    usable: Mask
    features: Array
    speeds: Array
    slopes: Array

    def slopes_until(self, second: int) -> Array:
        """Return the scaled slopes in the window that ends with this second, counted from 0."""
        return self.slopes[second * POINTS_PER_S :][:POINTS]


def windows(curve: Array, inputs: list[Input], design: Design) -> Windows:
    """Build the scorer's features for each second, from the last minute of smoothed parameters.

    `curve` comes from `Smoother.advance`. Its first MEMORY_POINTS serve only as history, and get no
    windows.
    """
    # An infinite scale leaves an input out.
    scales = np.array([each.scale if each.scored else np.inf for each in inputs])
    slopes = unsteady(curve[..., 1]) / scales
    slopes[manoeuvring(curve, [each.name for each in inputs])] = np.nan
    velocity = shape.velocity(slopes[:, np.isfinite(scales)])
    first = MEMORY_POINTS - POINTS + POINTS_PER_S

    def cut(values: Array) -> Array:
        return sliding_window_view(values[first:], POINTS)[::POINTS_PER_S]

    def relative(values: Array) -> Array:
        rows = cut(values)[usable] + _FLOOR
        rows = np.where(np.isnan(rows), np.nanmean(rows, axis=1, keepdims=True), rows)
        before = pd.Series(values).rolling(_BEFORE_POINTS, min_periods=1).median().to_numpy()
        return rows / (cut(before)[usable, POINTS // 4 - 1, None] + _FLOOR) ** design.relative

    usable = np.isfinite(cut(velocity)).mean(axis=1) >= _LEAST_KNOWN
    features = velocities = relative(velocity)
    if design.feature == "arc_length":
        features = shape.arc_length(velocities)
    elif design.feature == "curvature":
        features = relative(shape.curvature(slopes, curve[..., 2] / scales))
    return Windows(usable, features, velocities[:, POINTS // 2 :].mean(axis=1), slopes[first:])


def no_past(parameters: int) -> Array:
    """Return an all-NaN history to put before the first smoothed sample, as `windows` needs."""
    return np.full((MEMORY_POINTS, parameters, 3), np.nan)
