"""Merge one aircraft into another, and separate them again."""

from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.analysis.reanalysis import move_flights
from flightsift.server.archive.aircraft.service import check_move
from flightsift.server.archive.fleets.models import Aircraft, AircraftKey
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.work_log.service import reconsider
from flightsift.server.core.accounts.scoping import unconfined
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import get, in_batches
from flightsift.server.operations.deletions.extent import (
    Extent,
    among,
    check_may_change,
    ids_among,
)
from flightsift.server.operations.deletions.models import Deletion, Kind
from flightsift.server.operations.deletions.service import begin, lock, take_out
from flightsift.server.tables import metadata

_TABLES = ("work_entries", "duties", "indicators", "actions")


def records_of(db: Session, aircraft: Aircraft) -> dict[str, list[int]]:
    """Return the ids of its rows, by table."""
    tables = (metadata.tables[name] for name in _TABLES)
    queries = {t.name: select(t.c.id).where(t.c.aircraft_id == aircraft.id) for t in tables}
    return {name: list(db.connection().scalars(query)) for name, query in queries.items()}


def move_records(
    db: Session, records: Mapping[str, Sequence[int]], source: Aircraft, target: Aircraft
) -> None:
    for name, ids in records.items():
        table = metadata.tables[name]
        for some in in_batches(ids):
            moved = table.update().where(table.c.id.in_(some), table.c.aircraft_id == source.id)
            db.connection().execute(moved.values(aircraft_id=target.id))
    # The repairs of each now lie among the other's flights.
    reconsider(db, [source.id, target.id])


def merge(db: Session, user_id: int, source: Aircraft, target: Aircraft) -> Deletion:
    """Give one aircraft's flights, and its future files, to another, and delete it."""
    if source is target or not target.system_id:
        raise FlightsiftError("Choose another aircraft, which has a tail, to merge it into.")
    check_may_change(db, fleet_ids := {source.fleet_id, target.fleet_id})
    check_move(db, source.fleet, target.fleet)
    label = f"{source.name} into {target.name}"
    extent = Extent(
        Kind.MERGE, source.id, label, source.fleet.simulated, fleet_ids, aircraft={source.id}
    )
    lock(db, extent)
    with unconfined(db):
        flight_ids = sorted(ids_among(db, Flight.id, Flight.aircraft_id, [source.id]))
        deletion = begin(db, user_id, extent, {"flights": len(flight_ids)})
        keys = [source.key] if source.system_id else []
        keys += db.scalars(select(AircraftKey.key).where(AircraftKey.aircraft_id == source.id))
        registration = None if target.registration else source.registration
        if registration:
            target.registration, target.registration_routes = (
                registration,
                source.registration_routes,
            )
        if source.fleet.deidentified and source.fleet is not target.fleet:
            target.left_fleet_id = source.fleet_id
        deletion.undoing = {
            "into_id": target.id,
            "flight_ids": flight_ids,
            "keys": keys,
            "registration": registration,
            "records": records_of(db, source),
        }
        move_records(db, deletion.undoing["records"], source, target)
        move_flights(db, flight_ids, target)
        take_out(db, deletion, extent)
        db.add_all(AircraftKey(key=key, aircraft_id=target.id) for key in keys)
        db.commit()
    return deletion


def separate(db: Session, merge: Deletion) -> None:
    """Give an aircraft back those of its flights that are still where the merge put them."""
    source, target = (
        get(db, Aircraft, merge.subject_id),
        get(db, Aircraft, merge.undoing["into_id"]),
    )
    if target.fleet.deidentified and not source.fleet.deidentified and not merge.protected:
        source.fleet = target.fleet  # it has been de-identified since
    if target.registration == merge.undoing["registration"]:
        target.registration = None
    move_records(db, merge.undoing.get("records", {}), target, source)
    there = select(Flight.id).where(Flight.aircraft_id == target.id)
    move_flights(
        db, [row[0] for row in among(db, there, Flight.id, merge.undoing["flight_ids"])], source
    )
