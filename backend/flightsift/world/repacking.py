"""Write a file of elevations again, in a form of which any part is quick to read."""

from math import ceil
from pathlib import Path

import numpy as np

from flightsift.world.rasters import UnreadableTerrainError, open_raster
from flightsift.world.tiles import WINDOW, Tile, read_window

MAX_CELLS = 200_000_000
_COARSE_CELLS = 2 * WINDOW
_VOID = -32768
_PROFILE = {"driver": "GTiff", "count": 1, "dtype": "int16", "nodata": _VOID, "tiled": True}
_PROFILE |= {"compress": "deflate", "predictor": 2}


def repack(tile: Tile, fine: Path, coarse: Path) -> None:
    """Write a tile as two GeoTIFFs in whole feet: one with every cell, and one for wide views.

    Every cell is read, so a damaged file fails here. Nothing else of the file is copied.
    """
    import rasterio
    from rasterio.enums import Resampling
    from rasterio.transform import Affine

    rows, columns, has_ground = tile.grid.rows, tile.grid.columns, False
    if rows * columns > MAX_CELLS:
        raise UnreadableTerrainError(tile.name, f"more than the limit of {MAX_CELLS:,} cells")
    profile = _PROFILE | {"crs": tile.grid.crs, "height": rows, "width": columns}
    with rasterio.open(fine, "w", transform=Affine(*tile.grid.transform), **profile) as copy:
        copy.units = ["ft"]
        with open_raster(tile.name, tile.opener) as source:
            for top in range(0, rows, WINDOW):
                for left in range(0, columns, WINDOW):
                    feet = read_window(source, top, left)[:WINDOW, :WINDOW]
                    has_ground |= bool(np.isfinite(feet).any())
                    window = (top, top + feet.shape[0]), (left, left + feet.shape[1])
                    whole = np.nan_to_num(feet.round(), nan=_VOID).astype(np.int16)
                    copy.write(whole, 1, window=window)
    if not has_ground:
        raise UnreadableTerrainError(tile.name, "it holds no elevation")
    height, width = (ceil(n / ceil(max(rows, columns) / _COARSE_CELLS)) for n in (rows, columns))
    with open_raster(tile.name, lambda: fine.open("rb")) as source:
        cells = source.read(1, out_shape=(height, width), resampling=Resampling.average)
    a, b, c, d, e, f = tile.grid.transform
    across, down = columns / width, rows / height
    transform = Affine(a * across, b * down, c, d * across, e * down, f)
    profile |= {"height": height, "width": width, "transform": transform}
    with rasterio.open(coarse, "w", **profile) as copy:
        copy.units = ["ft"]
        copy.write(cells, 1)
