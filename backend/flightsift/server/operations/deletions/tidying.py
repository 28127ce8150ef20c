"""Remove a fleet or an aircraft that has been left empty, unless it holds someone's work."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Table, delete, select, update
from sqlalchemy.orm import Session, aliased

from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.storage import Blobs
from flightsift.server.operations.deletions.models import Deletion
from flightsift.server.operations.deletions.rows import RECORD_TABLES, chunks_of, keys_to
from flightsift.server.tables import metadata

# These are worked out from flights, and go with their fleet. Uploads stay, in no fleet.
_DERIVED = {"cohorts", "baselines", "uploads"}
_CHOICES = ("monitored", "false_alarms_per_hour", "profile", "retention_days")


def tidy_fleet(db: Session, _blobs: Blobs, fleet_id: int) -> None:
    """Remove a fleet if a mapping or a move has left it empty.

    A de-identified fleet stays, to protect the later files of its type.
    """
    _remove_fleet_if_empty(db, Fleet.id == fleet_id, ~Fleet.deidentified)


def make_way(db: Session, table_name: str, key: str) -> None:
    """Remove the fleet or aircraft that has taken a deleted one's key, if it is empty."""
    if table_name == "fleets":
        _remove_fleet_if_empty(db, Fleet.key == key)
    elif (ids := _locked(db, Aircraft, Aircraft.key == key)) and _are_empty(db, ids):
        db.execute(delete(Aircraft).where(Aircraft.id.in_(ids)))


def _locked(db: Session, model: type[Fleet | Aircraft], *chosen: Any) -> set[int]:
    """Return some rows' ids, and keep any import from adding to them until the commit."""
    db.execute(update(model).where(*chosen).values(key=model.key))
    return set(db.scalars(select(model.id).where(*chosen).with_for_update()))


def _remove_fleet_if_empty(db: Session, *chosen: Any) -> None:
    for fleet in (db.get_one(Fleet, each) for each in _locked(db, Fleet, *chosen)):
        own = {*_DERIVED, "aircraft", "mappings"}
        if _are_empty(db, _locked(db, Aircraft, Aircraft.fleet_id == fleet.id)) and not (
            any(getattr(fleet, choice) for choice in _CHOICES)
            or _is_referred_to(db, metadata.tables["fleets"], {fleet.id}, own)
            or _has_a_mapping_in_use(db, fleet)
            or any(fleet.id in ids for ids in db.scalars(select(Deletion.fleet_ids)).all())
        ):
            db.execute(delete(Fleet).where(Fleet.id == fleet.id))
            jobs.cancel_orphans(db)


def _are_empty(db: Session, aircraft_ids: Collection[int]) -> bool:
    """Whether these aircraft have no registration, flight or record, not even a deleted one."""
    chunks = (rows for name in ("flights", *RECORD_TABLES) for _, rows in chunks_of(db, name))
    named = select(Aircraft.id).where(Aircraft.id.in_(aircraft_ids), Aircraft.registration != "")
    return not (
        db.scalar(named.limit(1))
        or _is_referred_to(db, metadata.tables["aircraft"], aircraft_ids, _DERIVED)
        or any(row["aircraft_id"] in aircraft_ids for rows in chunks for row in rows)
    )


def _is_referred_to(db: Session, table: Table, ids: Collection[int], but: Collection[str]) -> bool:
    """Whether any table, `but` for these, has a row that belongs to one of these rows."""
    columns = (key.parent for key in keys_to(table) if key.parent.table.name not in but)
    return any(db.scalar(select(column).where(column.in_(ids)).limit(1)) for column in columns)


def _has_a_mapping_in_use(db: Session, fleet: Fleet) -> bool:
    """Whether a fleet has a column mapping that is still in use.

    A mapping is out of use once no file has it, and another fleet's has taken its place.
    """
    other = aliased(StoredMapping)
    successor = select(other.id).where(other.signature == StoredMapping.signature)
    replaced = successor.where(other.fleet_id != fleet.id).exists()
    used = select(Upload.id).where(Upload.mapping_id == StoredMapping.id).exists()
    own = select(StoredMapping.id).where(StoredMapping.fleet_id == fleet.id)
    return db.scalar(own.where(used | ~replaced).limit(1)) is not None
