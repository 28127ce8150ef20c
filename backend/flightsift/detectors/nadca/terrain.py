"""The ground under an approach, learned from the fleet's own radio heights (equation 1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from flightsift.recording import Array

STEP_M = 25.0
ALONG_M = np.arange(-20_000, 3000, STEP_M)
LEAST_LANDINGS = 3
# Bluffs and buildings move a sound radio height by this much in a second.
UNKNOWN_FT = 100.0


@dataclass(frozen=True)
class Terrain:
    """The ground's height at ALONG_M, and how far one landing's may be from it."""

    height_ft: Array
    spread_ft: Array

    def at(self, along_m: float) -> tuple[float, float]:
        """Return the ground's height and its spread in feet, at a distance along the runway."""
        height = np.interp(along_m, ALONG_M, self.height_ft)
        return float(height), float(np.interp(along_m, ALONG_M, self.spread_ft, UNKNOWN_FT))


def learn_terrain(profiles: Sequence[tuple[Array, Array]]) -> Terrain | None:
    """Learn the ground under an approach, or return None if too few landings show it.

    Each profile is one landing's distances along the centre line, and the ground's heights there.
    Slopes are averaged, and not heights, since each landing has its own altimeter error.
    """
    rows = []
    for along, ground in profiles:
        known = np.isfinite(along + ground)
        along, ground = along[known], ground[known]
        # Only the final stretch in which the aircraft kept closing on the runway.
        start = np.flatnonzero((np.diff(along) <= 0) | (np.diff(along) > 300)).max(initial=-1) + 1
        if len(along) - start > 10:
            rows.append(np.interp(ALONG_M, along[start:], ground[start:], np.nan, np.nan))
    if len(rows) < LEAST_LANDINGS:
        return None
    slopes = np.diff(rows, prepend=np.nan)
    counts = np.isfinite(slopes).sum(axis=0)
    mapped = counts >= LEAST_LANDINGS
    if not mapped.any():
        return None
    slope = np.where(mapped, np.nansum(slopes, axis=0) / np.maximum(counts, 1), 0)
    height = np.cumsum(slope)
    misfit = np.cumsum(np.nan_to_num(slopes - slope), axis=1)
    misfit -= uniform_filter1d(misfit, 17, axis=1, mode="nearest")
    scatter = np.sqrt((misfit**2).sum(axis=0) / np.maximum(counts - 1, 1))
    # A few landings understate the scatter, and a slope turns an error along into one of height.
    spread = (2 + 6 / np.maximum(counts, 1)) * scatter + np.abs(slope)
    spread = maximum_filter1d(np.where(mapped, np.minimum(spread, UNKNOWN_FT), UNKNOWN_FT), 7)
    return Terrain(height - height[np.flatnonzero(mapped)[-1]], spread)
