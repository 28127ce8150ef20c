"""Merge one aircraft into another, and separate them again.

A merge is a deletion of the aircraft that goes. Its `undoing` lists what was moved: `flight_ids`,
and the ids of other `records` by table.
"""

from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.recording.tails import bare_tail
from flightsift.server.analysis.reanalysis import move_flights
from flightsift.server.archive.aircraft.service import follow_aircraft, move_aircraft
from flightsift.server.archive.aircraft.tails import tail_in
from flightsift.server.archive.fleets.models import Aircraft, AircraftKey
from flightsift.server.archive.flights.given import take_back
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.protection.service import carry, check_move, hold_after_move
from flightsift.server.archive.work_log.service import reconsider
from flightsift.server.core.accounts.scoping import unconfined
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import get, in_batches
from flightsift.server.operations.deletions import rows
from flightsift.server.operations.deletions.extent import Extent, check_may_change
from flightsift.server.operations.deletions.models import Deletion, Kind
from flightsift.server.operations.deletions.service import begin, lock, take_out
from flightsift.server.tables import metadata


def merge(db: Session, user_id: int, source: Aircraft, target: Aircraft, lifted: bool) -> Deletion:
    """Merge the `source` aircraft into the `target`, and commit.

    The target gets the source's flights, records and future files, and the source is deleted.
    """
    take_turn(db)
    if source is target or not target.system_id:
        raise FlightsiftError("Choose another aircraft, which has a tail, to merge it into.")
    check_may_change(db, fleet_ids := {source.fleet_id, target.fleet_id})
    check_move(db, source.fleet, target.fleet)
    label, simulated = f"{source.name} into {target.name}", source.fleet.simulated
    extent = Extent(Kind.MERGE, source.id, label, simulated, fleet_ids, aircraft={source.id})
    lock(db, extent)
    with unconfined(db):
        flights = _flights_of(db, source)
        deletion = begin(db, user_id, extent, {"flights": len(flights)})
        keys = [source.key] if source.system_id else []
        keys += db.scalars(select(AircraftKey.key).where(AircraftKey.aircraft_id == source.id))
        deletion.undoing = {
            "into_id": target.id,
            "flight_ids": [flight.id for flight in flights],
            "uncorrected": [flight.id for flight in flights if "aircraft" not in flight.corrected],
            "keys": keys,
            "records": _records_of(db, source),
            **_pass_on_registrations(source, target),
        }
        if source.fleet.deidentified and source.fleet is not target.fleet:
            target.left_fleet_id = source.fleet_id
        if not flights:  # its work log, its duties and its future files still move
            carry(db, source.fleet, target.fleet, Flight.aircraft_id == source.id, lifted)
            hold_after_move(source, target)
        _move_records(db, deletion.undoing["records"], source, target)
        move_flights(db, deletion.undoing["flight_ids"], target, lifted)
        take_out(db, deletion, extent)
        db.add_all(AircraftKey(key=key, aircraft_id=target.id) for key in keys)
        db.commit()
    return deletion


def _pass_on_registrations(source: Aircraft, target: Aircraft) -> dict[str, object]:
    """Have the target go by the source's registrations too, and return what it gained."""
    registration = None if target.registration else source.registration
    if registration:
        target.registration, target.registration_routes = registration, source.registration_routes
    former = {k: v for k, v in source.registrations.items() if k not in target.registrations}
    target.former_registrations = (target.former_registrations or {}) | former or None
    return {"registration": registration, "former_registrations": list(former)}


def follow_merges(db: Session, table: str, row: rows.Values) -> None:
    """Reassign a restored row, if its aircraft has been merged into another since the deletion.

    Each merge notes the row, so that undoing the merge moves the row back.
    """
    if table != "flights" and table not in rows.RECORD_TABLES:
        return
    merges = select(Deletion).where(Deletion.kind == Kind.MERGE)
    while row["aircraft_id"] and (
        found := db.scalar(merges.filter_by(subject_id=row["aircraft_id"]))
    ):
        changed = found.undoing
        if table == "flights":
            found.undoing = changed | {"flight_ids": [*changed["flight_ids"], row["id"]]}
        else:
            records = changed.get("records", {})
            moved = {table: [*records.get(table, ()), row["id"]]}
            found.undoing = changed | {"records": records | moved}
        row["aircraft_id"] = changed["into_id"]


def separate(db: Session, merge: Deletion) -> None:
    """Undo a merge: give the restored aircraft its flights and records back.

    It also gets the files that have named it since. What an officer has moved elsewhere meanwhile
    stays there.
    """
    changed = merge.undoing
    source, target = get(db, Aircraft, merge.subject_id), get(db, Aircraft, changed["into_id"])
    if target.fleet.deidentified and not source.fleet.deidentified and not merge.protected:
        move_aircraft(db, source, target.fleet)  # it has been de-identified since
    if target.registration == changed["registration"]:
        target.registration = None
    former, gained = target.former_registrations or {}, changed.get("former_registrations", ())
    target.former_registrations = {k: v for k, v in former.items() if k not in gained} or None

    names = {*map(tail_in, changed["keys"]), *map(bare_tail, source.registrations)}
    names -= {tail_in(target.key), *map(bare_tail, target.registrations)}
    merged, uncorrected = set(changed["flight_ids"]), set(changed.get("uncorrected", ()))
    flights = _flights_of(db, target)
    uncorrected |= {flight.id for flight in flights if "aircraft" not in flight.corrected}
    leaving = [
        flight
        for flight in flights
        if flight.id in merged
        or (flight.id in uncorrected and bare_tail(flight.recording.tail or "") in names)
    ]
    _move_records(db, changed.get("records", {}), target, source)
    hold_after_move(target, source)
    move_flights(db, [flight.id for flight in leaving], source, lifted=True)
    for flight in (each for each in leaving if each.id in uncorrected):
        take_back(flight, "aircraft")
    for table, ids in ({"flights": merged} | changed.get("records", {})).items():
        rows.change_taken(db, table, ids, "aircraft_id", target.id, source.id)


def _flights_of(db: Session, aircraft: Aircraft) -> Sequence[Flight]:
    own = select(Flight).where(Flight.aircraft_id == aircraft.id)
    return db.scalars(own.order_by(Flight.id)).all()


def _records_of(db: Session, aircraft: Aircraft) -> dict[str, list[int]]:
    """Return the ids of an aircraft's work entries, duties, indicators and actions, by table."""
    tables = (metadata.tables[name] for name in rows.RECORD_TABLES)
    queries = {t.name: select(t.c.id).where(t.c.aircraft_id == aircraft.id) for t in tables}
    return {name: list(db.connection().scalars(query)) for name, query in queries.items()}


def _move_records(
    db: Session, records: Mapping[str, Sequence[int]], source: Aircraft, target: Aircraft
) -> None:
    for name, ids in records.items():
        table = metadata.tables[name]
        for some in in_batches(ids):
            moved = table.update().where(table.c.id.in_(some), table.c.aircraft_id == source.id)
            db.connection().execute(moved.values(aircraft_id=target.id))
    follow_aircraft(db)
    # The repairs of each now lie among the other's flights.
    reconsider(db, [source.id, target.id])
