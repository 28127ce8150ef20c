"""Small files of elevations whose ground is known by a formula."""

import io
import zipfile

import numpy as np
from rasterio.io import MemoryFile
from rasterio.transform import Affine


def geotiff(cells, bounds, crs="EPSG:4326", unit=None, tags=None, **profile):
    """Return a GeoTIFF of `cells`, which span the west, south, east and north of `bounds`."""
    cells = np.asarray(cells)
    rows, columns = cells.shape
    west, south, east, north = bounds
    transform = Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north)
    profile |= {"crs": crs, "transform": transform, "dtype": cells.dtype}
    with MemoryFile() as file:
        with file.open(driver="GTiff", width=columns, height=rows, count=1, **profile) as raster:
            raster.write(cells, 1)
            raster.units = [unit or ""]
            raster.update_tags(ns="OVERVIEWS", **tags or {})
        return file.read()


def plateau(metres, bounds):
    """Return a GeoTIFF of level ground."""
    return geotiff(np.full((20, 20), metres, "float32"), bounds)


def srtm(metres):
    """Return an SRTM tile of 3 arc seconds. `metres` is one elevation, or one for each column."""
    return np.broadcast_to(metres, (1201, 1201)).astype(">i2").tobytes()


def zipped(**files):
    """Return a zip file of SRTM tiles, given by their names."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, tile in files.items():
            archive.writestr(f"{name}.hgt", tile)
    return content.getvalue()
