"""Store and remove terrain tiles, and have the flights over them measured again."""

import hashlib
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from flightsift.server.archive.squares.service import (
    check_may_change_for_all,
    measure_touched,
    shape_of,
)
from flightsift.server.archive.terrain.models import TerrainTile
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key
from flightsift.server.core.storage.database import get
from flightsift.world.rasters import UnreadableTerrainError
from flightsift.world.repacking import repack
from flightsift.world.tiles import tile_in

MAX_BYTES = 500 * 1024**2


def scratch_folder(db: Session) -> TemporaryDirectory[str]:
    """Return a temporary folder in the data folder, since the system's own is often small."""
    return TemporaryDirectory(prefix=".terrain-", dir=db.info["settings"].data_dir)


def check_size(name: str, size: int) -> None:
    """Refuse a file of elevations that is past the limit of size."""
    if size > MAX_BYTES:
        raise FlightsiftError(f"{name}: larger than the limit of {MAX_BYTES // 1024**2} MB.")


def import_tile(db: Session, blobs: Blobs, name: str, file: Path) -> TerrainTile:
    """Store an SRTM tile or a GeoTIFF in place of any of the same name, and commit."""
    check_may_change_for_all(db)
    check_size(name, file.stat().st_size)
    with scratch_folder(db) as folder:
        copies = Path(folder, "fine.tif"), Path(folder, "coarse.tif")
        values = _repacked(name, file, *copies)
        keys = values["blob_key"], values["coarse_key"]
        for key, copy in zip(keys, copies, strict=True):
            with copy.open("rb") as content:
                blobs.write(key, content)
    take_turn(db)
    row = db.scalar(select(TerrainTile).where(TerrainTile.name == name))
    audit.add_facts(db, name, [name])
    if row and row.blob_key == keys[0]:
        db.commit()
        return row
    if row:
        ask_on_pages(db, f"This replaces the terrain file {name} that was imported before.")
        measure_touched(db, [shape_of(row.box)])
    row, replaced = row or TerrainTile(name=name), (row.blob_key, row.coarse_key) if row else ()
    for column, value in values.items():
        setattr(row, column, value)
    db.add(row)
    measure_touched(db, [shape_of(row.box)])
    try:
        db.commit()
    except FlightsiftError:  # the sender has yet to agree
        db.rollback()
        _drop_unused(db, blobs, keys)
        raise
    _drop_unused(db, blobs, replaced)
    return row


def _repacked(name: str, file: Path, fine: Path, coarse: Path) -> dict[str, Any]:
    """Write a file's two copies, and return the values of its row."""
    try:
        tile = tile_in(file, name)
        repack(tile, fine, coarse)
        grid, coarse_grid = (asdict(tile_in(each, name).grid) for each in (fine, coarse))
    except UnreadableTerrainError as error:
        raise FlightsiftError(f"{error}.") from None
    values = {"blob_key": _key_of(fine), "coarse_key": _key_of(coarse), "cell_m": tile.cell_m}
    return values | {"grid": grid, "coarse_grid": coarse_grid} | tile.box._asdict()


def _key_of(file: Path) -> str:
    with file.open("rb") as content:
        digest = hashlib.file_digest(content, "sha256").hexdigest()
    return blob_key("terrain", f"{digest}.tif", simulated=False)


def remove_tile(db: Session, blobs: Blobs, tile_id: int) -> None:
    """Remove a tile for good, and commit."""
    check_may_change_for_all(db)
    take_turn(db)
    row = get(db, TerrainTile, tile_id, "terrain file")
    audit.add_facts(db, row.name, [row.name])
    db.delete(row)
    measure_touched(db, [shape_of(row.box)])
    db.commit()
    _drop_unused(db, blobs, (row.blob_key, row.coarse_key))


def _drop_unused(db: Session, blobs: Blobs, keys: tuple[str, ...]) -> None:
    """Delete these blobs, except those of a tile that has the same content."""
    for key in keys:
        using = or_(TerrainTile.blob_key == key, TerrainTile.coarse_key == key)
        if not db.scalar(select(TerrainTile.id).where(using).limit(1)):
            blobs.delete(key)
