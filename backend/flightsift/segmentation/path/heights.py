"""The height above the ground, from a radio altimeter, the terrain or the airports around."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import binary_opening

from flightsift.recording import Array, Mask
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation.airports import earth_points
from flightsift.segmentation.path.descents import TREND_S
from flightsift.segmentation.path.model import FlightPath
from flightsift.segmentation.path.motion import SURE, bridged
from flightsift.segmentation.path.rolls import CLEAR_FT
from flightsift.segmentation.path.surface import difference_ft
from flightsift.world.terrain import Terrain

# Radar maps of the terrain show the tops of trees and roofs, and smooth over ridges.
_MAP_ERROR_FT = 30.0
# Far above its range, a radio altimeter can read anything.
_RADIO_UP_TO_FT, _RADIO_BELOW_FT = 2000, 15_000


@dataclass(frozen=True)
class Heights:
    """The height above the ground in each second of a recording, and its standard error.

    `measured` marks the seconds in which a radio altimeter or a map gave the ground.
    """

    height_ft: Array
    error_ft: Array
    measured: Mask


@lru_cache(maxsize=2)  # each flight of a recording asks for the same
def heights_of(path: FlightPath, terrain: Terrain | None = None) -> Heights:
    """Estimate the height above the ground, from the most certain witness in each second."""
    ground = terrain.elevation_ft(path.latitude, path.longitude) if terrain else path.times * np.nan
    by_map = path.altitude_ft - ground
    by_map = np.where(np.isnan(by_map), path.sample("height_terrain"), by_map)
    mapped = np.isfinite(by_map)
    height = np.where(mapped, by_map, path.altitude_ft - path.surface.elevation_ft)
    # Where the ground is steep, an error in the position is one in the height.
    slope_ft = np.nan_to_num(np.abs(np.gradient(ground)))
    error = np.where(mapped, np.hypot(_MAP_ERROR_FT, slope_ft), path.surface.error_ft)
    error = np.hypot(error, path.altitude_error_ft)
    heights, errors = np.array([(height, error), *_above_own_runways(path)]).swapaxes(0, 1)
    # The witnesses share the altitude's errors, so they are blended but gain nothing together.
    weights = np.where(np.isfinite(heights + errors), errors, np.inf) ** -4
    with np.errstate(invalid="ignore"):
        height = (np.nan_to_num(heights) * weights).sum(axis=0) / weights.sum(axis=0)
    error = np.where(np.isnan(height), np.nan, np.fmin.reduce(errors))
    radio = path.sample("radio_height")
    by_radio = (radio < _RADIO_UP_TO_FT) & (path.reading_ft < _RADIO_BELOW_FT) & ~path.on_ground
    # A radio altimeter that has failed or lost the ground sticks, or reads zero.
    stuck = binary_opening(np.diff(radio, prepend=np.nan) == 0, np.ones(TREND_S))
    suspect = stuck | (radio < CLEAR_FT)
    by_radio &= ~(suspect & (np.abs(radio - height) > (SURE + 1) * error + CLEAR_FT))
    height = np.where(by_radio, radio, np.where(path.on_ground & path.seen, 0, height))
    return Heights(height, np.where(by_radio, CLEAR_FT / 2, error), mapped | by_radio)


def _above_own_runways(path: FlightPath) -> list[tuple[Array, Array]]:
    """Return the heights above the last and the next second on the ground, with their errors."""
    down = np.flatnonzero(path.on_ground & np.isfinite(path.reading_ft))
    if not len(down):
        return []
    points = earth_points(path.latitude, path.longitude)
    travelled = np.nan_to_num(bridged(path.speed_kt)).cumsum() / KNOTS_PER_METRE_PER_S
    found = []
    for step in (1, 0):
        near = down[np.clip(down.searchsorted(path.times) - step, 0, len(down) - 1)]
        metres = np.linalg.norm(points - points[near], axis=1)
        metres = np.where(np.isnan(metres), np.abs(travelled - travelled[near]), metres)
        variance = np.abs(path.altitude_error_ft**2 - path.altitude_error_ft[near] ** 2)
        variance += 2 * path.reading_error_ft[near] ** 2
        variance += difference_ft(metres, path.surface.relief_ft) ** 2
        found.append((path.altitude_ft - path.altitude_ft[near], np.sqrt(variance)))
    return found
