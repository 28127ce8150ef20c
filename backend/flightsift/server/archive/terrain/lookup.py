"""Find the stored terrain of a region, and the tiles that the office's flights lack."""

from functools import partial

import shapely
from shapely.affinity import translate
from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.squares.service import flown_squares, may_change_for_all, shape_of
from flightsift.server.archive.terrain.models import TerrainTile
from flightsift.server.archive.terrain.schemas import LackingOut, TerrainOut, TileOut
from flightsift.server.core.storage import Blobs
from flightsift.world.box import Box
from flightsift.world.squares import Square, squares_in
from flightsift.world.terrain import Terrain
from flightsift.world.tiles import Grid, Tile

# Some publishers' tiles stop half a cell short of a square's edge.
_COVERED = 0.99
# A tile reaches half a cell into the squares around it, which does not count.
_OVERLAP_DEG = 0.01
# A step of more cells than this would have most of a tile read for a few of its cells.
_CELLS_A_STEP = 8


def terrain_in(db: Session, blobs: Blobs, box: Box, step_m: float = 0) -> Terrain:
    """Return the stored terrain that reaches into a box.

    A caller that looks at places `step_m` apart gets the coarse copy of a much finer tile.
    """
    rows = db.scalars(select(TerrainTile).where(TerrainTile.meeting(box))).all()
    return Terrain(_tile(blobs, row, step_m) for row in rows)


def visible_terrain(db: Session, blobs: Blobs, box: Box, step_m: float) -> Terrain:
    """Return the terrain in a box that the user may be shown, wherever they look."""
    rows = _visible(db, list(db.scalars(select(TerrainTile).where(TerrainTile.meeting(box)))))
    return Terrain(_tile(blobs, row, step_m) for row in rows)


def _tile(blobs: Blobs, row: TerrainTile, step_m: float) -> Tile:
    is_wide = step_m > _CELLS_A_STEP * row.cell_m
    key, grid = (row.coarse_key, row.coarse_grid) if is_wide else (row.blob_key, row.grid)
    cells = Grid(grid["crs"], tuple(grid["transform"]), grid["rows"], grid["columns"])
    return Tile(key, row.name, row.box, row.cell_m, cells, partial(blobs.open, key))


def _visible(db: Session, rows: list[TerrainTile]) -> list[TerrainTile]:
    """Keep the tiles that the user may know of.

    An office loads tiles where it flies. So a member of some fleets knows only of those under
    their own flights.
    """
    if not rows or may_change_for_all(db):
        return rows
    flown = flown_squares(db, with_simulated=True).keys()
    return [row for row in rows if not flown.isdisjoint(squares_in(_inner(row.box)))]


def _inner(box: Box) -> Box:
    by = min(_OVERLAP_DEG, (box.north - box.south) / 2, (box.east - box.west) / 2)
    return Box(box.south + by, box.west + by, box.north - by, box.east - by)


def lacking_squares(db: Session) -> dict[Square, LackingOut]:
    """Return the squares of the user's real flights that are not covered, the busiest first."""
    edges = TerrainTile.south, TerrainTile.west, TerrainTile.north, TerrainTile.east
    shapes = [shape_of(Box(*row)) for row in db.execute(select(*edges))]
    covered = shapely.union_all(
        [translate(each, turn) for each in shapes for turn in (-360, 0, 360)]
    )
    lacking = {}
    for square, flights in sorted(flown_squares(db).items(), key=lambda pair: (-pair[1], pair[0])):
        if (share := covered.intersection(shape_of(square.box)).area) < _COVERED:
            partly = share > 1 - _COVERED
            lacking[square] = LackingOut(name=square.name, flights=flights, partly_covered=partly)
    return lacking


def visible_tiles(db: Session) -> list[TerrainTile]:
    """List the tiles that the user may know of, by name."""
    return _visible(db, list(db.scalars(select(TerrainTile).order_by(TerrainTile.name))))


def describe_terrain(db: Session) -> TerrainOut:
    """List the tiles that the user may know of, and those that their flights lack."""
    tiles = [TileOut.model_validate(row) for row in visible_tiles(db)]
    return TerrainOut(tiles=tiles, lacking=list(lacking_squares(db).values()))
