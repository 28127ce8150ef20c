"""The ground's elevation as a grid, for a map's relief and for the replay."""

from typing import Any

import numpy as np

from flightsift.recording import Array
from flightsift.recording.units import METRES_PER_NM
from flightsift.world.box import Box
from flightsift.world.terrain import Terrain
from flightsift_frontend.figures.maps import mercator

# A wider view, in degrees, shows too little of a tile, and more tiles take too long to open.
RELIEF_UP_TO, _MOST_TILES = 20, 60
_PX_PER_CELL, _MOST_CELLS = 3, 440
METRES_PER_DEGREE = 60 * METRES_PER_NM


def elevations(terrain: Terrain, latitudes: Array, longitudes: Array) -> list[list[int | None]]:
    """Return the elevation in whole feet for each latitude and longitude, or None if unknown."""
    feet = terrain.elevation_ft(latitudes[:, None], longitudes[None, :])
    cells = np.nan_to_num(feet).round().astype(int).astype(object)
    cells[np.isnan(feet)] = None
    return cells.tolist()


def _step(box: Box, width_px: int) -> float:
    """Return the side of a cell of the relief, in degrees of Web Mercator."""
    width, height = box.east - box.west, mercator(box.north) - mercator(box.south)
    return float(max(width * _PX_PER_CELL / width_px, max(width, height) / _MOST_CELLS))


def cell_m(box: Box, width_px: int) -> float:
    """Return the side of a cell of a view's relief, in metres."""
    squeeze = np.cos(np.radians((box.south + box.north) / 2))
    return float(_step(box, width_px) * METRES_PER_DEGREE * squeeze)


def relief(terrain: Terrain, box: Box, width_px: int) -> dict[str, Any] | None:
    """Return the elevations under a view, as the cells of a heat map, or None if none is shown."""
    if len(terrain.tiles) > _MOST_TILES:
        return None
    step = _step(box, width_px)
    x = np.arange(box.west, box.east + step, step)
    y = np.arange(mercator(box.south), mercator(box.north) + step, step)
    z = elevations(terrain, np.degrees(np.arctan(np.sinh(np.radians(y)))), x)
    if all(cell is None for row in z for cell in row):
        return None
    return {"z": z, "x0": x[0], "dx": step, "y0": y[0], "dy": step, "cell_m": cell_m(box, width_px)}
