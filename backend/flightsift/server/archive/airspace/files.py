"""Import and remove OpenAir files."""

import hashlib
from collections import Counter

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, undefer

from flightsift.formats.openair import read_openair
from flightsift.formats.records.rows import Records
from flightsift.server.archive.airspace.changes import changing_airspace
from flightsift.server.archive.airspace.models import AirspaceFile, AreaChoice, StoredArea
from flightsift.server.archive.squares.service import check_may_change_for_all
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.record_imports import FileIn, ImportOut, naming, outcome
from flightsift.server.core.storage.database import get, in_batches, now
from flightsift.world.airspace import Area


def import_file(db: Session, file: FileIn, data: bytes) -> ImportOut:
    """Store an OpenAir file's areas in place of those of any file of the same name, and commit."""
    check_may_change_for_all(db)
    with naming(file):
        records = read_openair(data)
    if not records.items:
        place, cause = records.problems[0]
        raise FlightsiftError(f"{file.name}: none of its areas can be read. At {place}: {cause}.")
    take_turn(db)
    digest = hashlib.sha256(data).hexdigest()
    row = db.scalar(select(AirspaceFile).where(AirspaceFile.name == file.name))
    if row is None or row.sha256 != digest:
        if row:
            ask_on_pages(db, f"This replaces the areas of {file.name} that was imported before.")
        with changing_airspace(db):
            row = row or AirspaceFile(name=file.name)
            row.sha256, row.areas, row.imported_at = digest, len(records.items), now()
            db.add(row)
            db.flush()
            _replace_areas(db, row, records)
    audit.add_facts(db, file.name, [file.name])
    db.commit()
    return outcome(file, records, len(records.items))


def _replace_areas(db: Session, file: AirspaceFile, records: Records[Area]) -> None:
    """Give a file these areas. One that it had keeps its id. A chosen one that goes is noted."""
    had = select(StoredArea).filter_by(file_id=file.id).options(undefer(StoredArea.corners))
    rows, seen = {row.key: row for row in db.scalars(had)}, Counter[str]()
    for _, area in records.items:
        seen[area.name] += 1
        key = area.name if seen[area.name] == 1 else f"{area.name} #{seen[area.name]}"
        row = rows.pop(key, None) or StoredArea(file_id=file.id, key=key)
        row.take(area)
        db.add(row)
    chosen = set(db.scalars(select(AreaChoice.key).where(AreaChoice.watched)))
    for key in sorted(chosen & rows.keys()):
        records.notes.append(f"{rows[key].name}, which a fleet chose, is no longer in the file.")
    for ids in in_batches([row.id for row in rows.values()]):
        db.execute(delete(StoredArea).where(StoredArea.id.in_(ids)))


def remove_file(db: Session, file_id: int) -> None:
    """Remove an OpenAir file's areas for good, and commit. The fleets' choices are kept."""
    check_may_change_for_all(db)
    take_turn(db)
    row = get(db, AirspaceFile, file_id, "airspace file")
    audit.add_facts(db, row.name, [row.name])
    with changing_airspace(db):
        db.delete(row)
    db.commit()
