"""The elevation of the ground, from any number of SRTM tiles and GeoTIFFs."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from flightsift.recording import Array
from flightsift.world.rasters import SUFFIXES, UnreadableTerrainError
from flightsift.world.tiles import Tile, tile_in


class Terrain:
    """The ground's elevation. `Terrain()` knows none, and is false.

    Where tiles overlap the finest counts, and the others fill its voids.
    """

    def __init__(self, tiles: Iterable[Tile] = ()) -> None:
        self.tiles = sorted(tiles, key=lambda tile: (tile.cell_m, tile.name))

    def __bool__(self) -> bool:
        return bool(self.tiles)

    @classmethod
    def from_folder(cls, folder: Path) -> "Terrain":
        """Return the terrain of the tiles in a folder. Only their headers are read now."""
        return cls(tile_in(file, file.name) for file in terrain_files(folder))

    def elevation_ft(self, latitude: Array, longitude: Array) -> Array:
        """Return the ground's elevation above sea level at each position.

        It is NaN where no tile covers the position, at voids, and where the position is NaN.
        """
        latitude, longitude = np.broadcast_arrays(np.asarray(latitude), np.asarray(longitude))
        found = np.full(latitude.shape, np.nan)
        placed = np.isfinite(latitude) & np.isfinite(longitude)
        if not placed.any():
            return found
        north, east = latitude[placed].astype(float), longitude[placed].astype(float)
        lowest, highest, feet = north.min(), north.max(), found[placed]
        for tile in self.tiles:
            if tile.box.south <= highest and tile.box.north >= lowest:
                wanted = np.isnan(feet) & tile.box.holds(north, east)
                if wanted.any():
                    feet[wanted] = tile.elevation_ft(north[wanted], east[wanted])
        found[placed] = feet
        return found


def terrain_files(folder: Path) -> list[Path]:
    """List the SRTM tiles and GeoTIFFs in a folder and those below it. A file stands for itself."""
    if folder.is_file():
        return [folder]
    if not folder.is_dir():
        raise UnreadableTerrainError(str(folder), "there is no such folder")
    named = (file for file in folder.rglob("[!.]*") if file.name.lower().endswith(SUFFIXES))
    if not (files := sorted(file for file in named if file.is_file())):
        raise UnreadableTerrainError(str(folder), f"it holds no {', '.join(SUFFIXES)} file")
    return files
