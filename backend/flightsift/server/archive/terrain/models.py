"""The table of terrain tiles."""

from typing import Any

from sqlalchemy import JSON
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.archive.squares.models import Boxed


class TerrainTile(Boxed):
    """A file of elevations, which every fleet shares.

    It is kept as two GeoTIFFs: `blob_key` has every cell, and `coarse_key` few enough for a wide
    view. Each has its `world.tiles.Grid`. `cell_m` is the size of a cell of the first.
    """

    __tablename__ = "terrain_tiles"

    name: Mapped[str] = mapped_column(unique=True)
    cell_m: Mapped[float]
    blob_key: Mapped[str]
    grid: Mapped[dict[str, Any]] = mapped_column(JSON)
    coarse_key: Mapped[str]
    coarse_grid: Mapped[dict[str, Any]] = mapped_column(JSON)
