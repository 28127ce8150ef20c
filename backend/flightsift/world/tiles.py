"""One file of elevations: where it lies, and the ground's elevation at positions within it."""

import math
import threading
from collections import OrderedDict
from collections.abc import Hashable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from flightsift.recording import Array
from flightsift.recording.units import FEET_PER_METRE, METRES_PER_NM
from flightsift.world.box import Box
from flightsift.world.rasters import Opener, UnreadableTerrainError, open_raster

if TYPE_CHECKING:
    from pyproj import Transformer
    from rasterio.io import DatasetReader

# A file is read in square windows of this many cells a side. The latest are kept: 68 MB at most.
WINDOW = 256
_KEPT_WINDOWS = 256
# GDAL holds a whole block of a file in memory to read any cell of it.
_LARGEST_BLOCK_CELLS = 64_000_000
# Nothing on land is lower or higher. Such a value marks a void in a file that does not say so.
_LOWEST_FT, _HIGHEST_FT = -1_500, 29_500

_windows = OrderedDict[tuple[Hashable, int, int], np.ndarray]()
_windows_lock = threading.Lock()


@dataclass(frozen=True)
class Grid:
    """A file's cells. `transform` has the six affine terms from column and row to its `crs`."""

    crs: str
    transform: tuple[float, ...]
    rows: int
    columns: int

    def places(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        """Return the row and column of each position, where a cell's corner is a whole number."""
        x, y = _projection(self.crs).transform(longitude, latitude)
        a, b, c, d, e, f = self.transform
        if _projection(self.crs).target_crs.is_geographic:  # type: ignore[union-attr]
            middle = c + a * self.columns / 2
            x = middle + (x - middle + 180) % 360 - 180
        with np.errstate(invalid="ignore"):
            column, row = np.linalg.inv([[a, b], [d, e]]) @ np.array([x - c, y - f])
        return row, column


@dataclass(frozen=True)
class Tile:
    """A file of elevations. `key` is the same only for the same content."""

    key: Hashable
    name: str
    box: Box
    cell_m: float
    grid: Grid
    opener: Opener = field(compare=False)

    def elevation_ft(self, latitude: Array, longitude: Array) -> Array:
        """Return the elevation at each position, or NaN outside the file and at its voids."""
        grid, found = self.grid, np.full(len(latitude), np.nan)
        row, column = grid.places(latitude, longitude)
        inside = (row >= 0) & (row <= grid.rows) & (column >= 0) & (column <= grid.columns)
        if not inside.any():
            return found
        # From here on, a whole number is a cell's centre.
        row = np.clip(row[inside] - 0.5, 0, grid.rows - 1)
        column = np.clip(column[inside] - 0.5, 0, grid.columns - 1)
        across = grid.columns // WINDOW + 1
        numbers = (row // WINDOW * across + column // WINDOW).astype(int)
        order, values = numbers.argsort(kind="stable"), np.empty(len(row))
        with ExitStack() as stack:
            raster = cache(lambda: stack.enter_context(open_raster(self.name, self.opener)))
            for some in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
                top, left = (WINDOW * each for each in divmod(int(numbers[some[0]]), across))
                if (cells := _recall((self.key, top, left))) is None:
                    cells = _keep((self.key, top, left), read_window(raster(), top, left))
                values[some] = _interpolate(cells, row[some] - top, column[some] - left)
        found[inside] = values
        return found


def tile_in(file: Path, name: str) -> Tile:
    """Read from a file's header where it lies, and check that it holds elevations."""
    from pyproj.exceptions import ProjError

    with open_raster(name, opener := lambda: file.open("rb")) as raster:
        if not raster.crs or raster.transform.is_identity or raster.transform.is_degenerate:
            raise UnreadableTerrainError(name, "it does not say where on Earth it lies")
        if raster.count != 1 or raster.dtypes[0] == "uint8" or "complex" in raster.dtypes[0]:
            raise UnreadableTerrainError(name, "it is a picture, not one band of elevations")
        if math.prod(raster.block_shapes[0]) > _LARGEST_BLOCK_CELLS:
            raise UnreadableTerrainError(name, "its blocks are too large: save it as a tiled file")
        terms = raster.transform[:6]
        grid = Grid(raster.crs.to_wkt(), terms, raster.height, raster.width)
    try:
        box = _box(grid)
    except ProjError as error:
        raise UnreadableTerrainError(name, "its coordinate system is not known") from error
    if not (np.isfinite(box).all() and -91 < box.south < box.north < 91):
        raise UnreadableTerrainError(name, "its coordinates are not on Earth")
    cell_m = (box.north - box.south) * 60 * METRES_PER_NM / grid.rows
    return Tile((file.resolve(), file.stat().st_mtime_ns), name, box, cell_m, grid, opener)


def read_window(raster: "DatasetReader", top: int, left: int) -> np.ndarray:
    """Read one window in feet, with NaN at voids. It overlaps the next windows by one cell."""
    rows = top, min(top + WINDOW + 1, raster.height)
    columns = left, min(left + WINDOW + 1, raster.width)
    cells = raster.read(1, window=(rows, columns), masked=True).astype(float).filled(np.nan)
    with np.errstate(over="ignore"):
        feet = (cells * raster.scales[0] + raster.offsets[0]) * _feet_per_unit(raster)
    return np.where((feet > _LOWEST_FT) & (feet < _HIGHEST_FT), feet, np.nan).astype(np.float32)


def _feet_per_unit(raster: "DatasetReader") -> float:
    """Elevations are metres, unless the band or its vertical coordinate system says feet."""
    unit = (raster.units[0] or "").lower()
    return 1.0 if any(word in unit for word in ("ft", "foot", "feet")) else FEET_PER_METRE


def _box(grid: Grid) -> Box:
    a, b, c, d, e, f = grid.transform
    corners = [(column, row) for column in (0, grid.columns) for row in (0, grid.rows)]
    x, y = np.array([[a, b], [d, e]]) @ np.transpose(corners) + [[c], [f]]
    west, south, east, north = _projection(grid.crs).transform_bounds(
        x.min(), y.min(), x.max(), y.max(), direction="INVERSE"
    )
    east += 360 * (east < west)
    turns = 360 * (west >= 180)
    return Box(south, west - turns, north, east - turns)


@lru_cache(maxsize=32)
def _projection(crs: str) -> "Transformer":
    from pyproj import CRS, Transformer

    return Transformer.from_crs("EPSG:4326", CRS(crs).to_2d(), always_xy=True)


def _interpolate(cells: np.ndarray, row: Array, column: Array) -> Array:
    """Interpolate between the four cells around each place. Voids take no part, and a place that
    lies mostly among voids is NaN.
    """
    total, weights = np.zeros(len(row)), np.zeros(len(row))
    for at_row, row_weight in ((np.floor(row), 1 - row % 1), (np.ceil(row), row % 1)):
        for at, weight in ((np.floor(column), 1 - column % 1), (np.ceil(column), column % 1)):
            value = cells[at_row.astype(int), at.astype(int)]
            share = row_weight * weight * np.isfinite(value)
            total += share * np.nan_to_num(value)
            weights += share
    return total / np.where(weights >= 0.5, weights, np.nan)


def _recall(key: tuple[Hashable, int, int]) -> np.ndarray | None:
    with _windows_lock:
        if key in _windows:
            _windows.move_to_end(key)
        return _windows.get(key)


def _keep(key: tuple[Hashable, int, int], cells: np.ndarray) -> np.ndarray:
    with _windows_lock:
        _windows[key] = cells
        if len(_windows) > _KEPT_WINDOWS:
            _windows.popitem(last=False)
    return cells
