"""The job that removes a fleet which a mapping or a move has emptied, unless it holds any work."""

from collections.abc import Collection

from sqlalchemy import Table, delete, select, update
from sqlalchemy.orm import Session, aliased

from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.storage import Blobs
from flightsift.server.operations.deletions.models import Deletion
from flightsift.server.operations.deletions.rows import chunks_of
from flightsift.server.tables import metadata

# These are worked out from flights, and go with their fleet. Uploads stay, in no fleet.
_DERIVED = {"tallies", "tally_shares", "awaiting", "episodes", "cohorts", "baselines", "uploads"}
_CHOICES = ("monitored", "false_alarms_per_hour", "profile", "deidentified", "retention_days")


def tidy_fleet(db: Session, _blobs: Blobs, fleet_id: int) -> None:
    # Locked, so that no import can add a flight between the looking and the deleting.
    db.execute(update(Fleet).where(Fleet.id == fleet_id).values(id=fleet_id))
    fleet = db.scalar(select(Fleet).where(Fleet.id == fleet_id).with_for_update())
    if fleet is None or any(getattr(fleet, choice) for choice in _CHOICES):
        return
    own = select(Aircraft.id, Aircraft.system_id).where(Aircraft.fleet_id == fleet.id)
    tails = db.execute(own.with_for_update()).all()
    aircraft_ids = {row.id for row in tails}
    if not (
        any(row.system_id for row in tails)
        or _is_referred_to(db, metadata.tables["aircraft"], aircraft_ids, _DERIVED)
        or _is_referred_to(
            db, metadata.tables["fleets"], {fleet.id}, {*_DERIVED, "aircraft", "mappings"}
        )
        or _has_a_mapping_in_use(db, fleet)
        or _is_needed_for_undoing(db, fleet, aircraft_ids)
    ):
        db.execute(delete(Fleet).where(Fleet.id == fleet.id))
        jobs.cancel_orphans(db)


def _is_referred_to(db: Session, table: Table, ids: Collection[int], but: Collection[str]) -> bool:
    """Whether any table, `but` for these, has a row that belongs to one of these rows."""
    keys = (
        key
        for other in metadata.sorted_tables
        if other.name not in but
        for key in other.foreign_keys
    )
    columns = (key.parent for key in keys if key.column.table is table)
    return any(db.scalar(select(column).where(column.in_(ids)).limit(1)) for column in columns)


def _has_a_mapping_in_use(db: Session, fleet: Fleet) -> bool:
    """A mapping is out of use once no file has it, and another fleet's has taken its place."""
    other = aliased(StoredMapping)
    successor = select(other.id).where(other.signature == StoredMapping.signature)
    replaced = successor.where(other.fleet_id != fleet.id).exists()
    used = select(Upload.id).where(Upload.mapping_id == StoredMapping.id).exists()
    own = select(StoredMapping.id).where(StoredMapping.fleet_id == fleet.id)
    return db.scalar(own.where(used | ~replaced).limit(1)) is not None


def _is_needed_for_undoing(db: Session, fleet: Fleet, aircraft_ids: Collection[int]) -> bool:
    deleted = (row["aircraft_id"] for _, rows in chunks_of(db, "flights") for row in rows)
    touched = (fleet.id in ids for ids in db.scalars(select(Deletion.fleet_ids)).all())
    return any(touched) or any(each in aircraft_ids for each in deleted)
