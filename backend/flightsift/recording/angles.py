"""Arithmetic on angles in degrees."""

from typing import Any

import numpy as np


def wrap_180(degrees: Any) -> Any:
    """Wrap an angle, or an array of angles, to between -180 and 180 degrees."""
    return (degrees + 180.0) % 360.0 - 180.0


def mean_direction(degrees: Any, axis: int | None = None) -> Any:
    """Return the circular mean of angles, between -180 and 180 degrees, ignoring NaN."""
    radians = np.radians(degrees)
    return np.degrees(
        np.arctan2(np.nansum(np.sin(radians), axis=axis), np.nansum(np.cos(radians), axis=axis))
    )


def unwrapped(degrees: Any) -> Any:
    """Remove the jumps of a full turn from a series of angles. The result may be the same array."""
    jumps = np.abs(degrees[1:] - degrees[:-1]) >= 180
    return np.unwrap(degrees, period=360) if jumps.any() else degrees
