"""Find or create the aircraft behind a recording, and let officers name and regroup them."""

from collections.abc import Iterable

from sqlalchemy import func, or_, select, update
from sqlalchemy.orm import Session

from flightsift.pipeline.fleets import identity, tail_identity
from flightsift.recording.tails import bare_tail
from flightsift.server.archive.aircraft.tails import tail_in
from flightsift.server.archive.fleets.models import Aircraft, AircraftKey, Fleet
from flightsift.server.archive.fleets.schemas import AircraftChange, AircraftFilter
from flightsift.server.archive.fleets.service import chosen_fleet, request_analysis, tidy_if_unnamed
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Copy, Flight, StoredRecording, flights_in
from flightsift.server.archive.protection import service as protection
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.changes.merging import fields_of, merged
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage.database import get, insert
from flightsift.server.core.storage.privacy import access_of


def find_aircraft(db: Session, tail: str, simulated: bool) -> Aircraft | None:
    """Find the aircraft whose files state this tail. An exact match goes first, and then one that
    ignores punctuation.
    """
    as_written, bare = identity(tail[:100], simulated), bare_tail(tail[:100])
    merged_in = select(AircraftKey.aircraft_id).where(AircraftKey.key == as_written)
    exactly = or_(Aircraft.key == as_written, Aircraft.id.in_(merged_in))
    if found := db.scalar(select(Aircraft).where(exactly)):
        return found
    tables = select(Aircraft.key, Aircraft.id), select(AircraftKey.key, AircraftKey.aircraft_id)
    keys = {key: aircraft_id for query in tables for key, aircraft_id in db.execute(query)}
    for key, aircraft_id in sorted(keys.items()):
        if key.startswith(identity("", simulated)) and tail_in(key) == bare:
            return db.get(Aircraft, aircraft_id)
    return None


def find_tailless(db: Session, fleet: Fleet) -> Aircraft | None:
    """Find the aircraft that stands for a fleet's files which name no tail."""
    return db.scalar(select(Aircraft).where(Aircraft.key == f"unknown:{fleet.id}"))


def registered_as(db: Session, registration: str, simulated: bool) -> dict[Aircraft, bool]:
    """Return the aircraft with this registration, those of de-identified fleets first.

    Each comes with whether the registration also draws files from other fleets to that aircraft.
    """
    query = select(Aircraft).join(Fleet).where(Fleet.simulated == simulated)
    query = query.where(
        Aircraft.registration.is_not(None) | Aircraft.former_registrations.is_not(None)
    )
    return {
        aircraft: routes
        for aircraft in db.scalars(query.order_by(Fleet.deidentified.desc(), Aircraft.id))
        for name, routes in aircraft.registrations.items()
        if bare_tail(name) == bare_tail(registration)
    }


def aircraft_in(db: Session, fleet: Fleet, tail: str | None) -> Aircraft:
    """Return the aircraft with this tail, creating it in the fleet if it is new.

    With no tail, it is the aircraft that stands for the fleet's files that name none. An aircraft
    that exists is returned from whichever fleet it is in by now.
    """
    tail = tail and tail[:100]
    key = tail_identity(tail, fleet.simulated) if tail else f"unknown:{fleet.id}"
    values = {"key": key, "fleet_id": fleet.id, "system_id": tail}
    db.execute(insert(db, Aircraft).values(values).on_conflict_do_nothing())
    if (aircraft := db.scalar(select(Aircraft).where(Aircraft.key == key))) is None:
        raise ForbiddenError(f"{tail or 'That aircraft'} is in a fleet that is not yours.")
    return aircraft


def list_aircraft(db: Session, wanted: AircraftFilter) -> Rows[Aircraft]:
    """Return a page of aircraft, by fleet and name."""
    name = func.coalesce(Aircraft.registration, Aircraft.system_id, "")
    query = select(Aircraft).order_by(Aircraft.fleet_id, name, Aircraft.id)
    return wanted.fetch(db, query.where(*wanted.matching(Aircraft.fleet_id)))


def others_like(db: Session, aircraft: Aircraft) -> list[Aircraft]:
    """Return the aircraft that an aircraft's flights could be moved to, those of its own fleet
    first.
    """
    query = select(Aircraft).join(Fleet).where(Fleet.simulated == aircraft.fleet.simulated)
    found = db.scalars(query.where(Aircraft.id != aircraft.id, Aircraft.system_id.is_not(None)))
    return sorted(found, key=lambda each: (each.fleet_id != aircraft.fleet_id, each.name, each.id))


def move_aircraft(db: Session, aircraft: Aircraft, fleet: Fleet, lifted: bool = False) -> None:
    """Move an aircraft to a fleet with its protection, uploads, indicators and actions.

    Its flights lose their de-identification only if a gatekeeper has `lifted` it.
    """
    source = aircraft.fleet
    protection.carry(db, source, fleet, Flight.aircraft_id == aircraft.id, lifted)
    for fleet_id in sorted((source.id, fleet.id)):
        request_analysis(db, fleet_id)
    if fleet.deidentified != source.deidentified:
        jobs.enqueue(db, JobKind.REEXAMINE_CLOSE_PASSES, fleet.id)
    own = select(StoredRecording.upload_id).join(Flight).where(Flight.aircraft_id == aircraft.id)
    touch(db, db.scalars(select(Flight.id).where(Flight.aircraft_id == aircraft.id)))
    aircraft.fleet = fleet
    protection.hold(aircraft)
    follow_flights(db, db.scalars(own.distinct()).all())
    follow_aircraft(db)
    tidy_if_unnamed(db, source)


def follow_aircraft(db: Session) -> None:
    """Move each indicator and action that is about one aircraft to the fleet which that aircraft is
    now in.
    """
    db.flush()
    for table in (Aircraft.metadata.tables[name] for name in ("indicators", "actions")):
        fleet_id = select(Aircraft.fleet_id).where(Aircraft.id == table.c.aircraft_id)
        home = fleet_id.scalar_subquery()
        db.connection().execute(
            table.update().where(table.c.fleet_id != home).values(fleet_id=home)
        )


def follow_flights(db: Session, upload_ids: Iterable[int]) -> None:
    """Move uploads, and copies of them, to the fleet of their flights. If those are in several
    fleets, a de-identified one wins.
    """
    db.flush()
    fleets = select(Fleet.id).join(Aircraft).join(Flight).join(StoredRecording)
    fleets = fleets.order_by(Fleet.deidentified.desc(), Fleet.id).limit(1)
    copies = select(Copy.upload_id).select_from(Copy).join(Flight).join(StoredRecording)
    for owner_id in upload_ids:
        its = db.connection().scalars(copies.where(StoredRecording.upload_id == owner_id))
        for upload_id in [owner_id, *sorted(set(its) - {owner_id})]:
            if fleet_id := db.connection().scalar(
                fleets.where(Flight.id.in_(flights_in(upload_id)))
            ):
                files = or_(Upload.id == upload_id, Upload.duplicate_of_id == upload_id)
                db.execute(update(Upload).where(files).values(fleet_id=fleet_id))


def change_fleet(db: Session, aircraft: Aircraft, fleet: Fleet, lifted: bool) -> None:
    """Move an aircraft to the fleet that an officer chose, if they may. The caller commits."""
    if fleet is not aircraft.fleet:
        protection.check_move(db, aircraft.fleet, fleet)
        # The first de-identified fleet that it left is the one that its files would take it to.
        left = select(Fleet.deidentified).where(Fleet.id == aircraft.left_fleet_id)
        if not db.connection().scalar(left) or aircraft.left_fleet_id == fleet.id:
            aircraft.left_fleet_id = aircraft.fleet_id
        move_aircraft(db, aircraft, fleet, lifted)


def change_aircraft(db: Session, aircraft_id: int, change: AircraftChange) -> Aircraft:
    """Change an aircraft's registration or fleet, and commit."""
    aircraft = get(db, Aircraft, aircraft_id)
    change = merged(
        db,
        change,
        lambda: {**fields_of(aircraft, AircraftChange), "aircraft_type": aircraft.fleet.name},
    )
    simulated = aircraft.fleet.simulated
    if "registration" in change.model_fields_set:
        if registration := change.registration or None:
            if aircraft.system_id is None:
                raise FlightsiftError("These files name no tail, and may be of several aircraft.")
            stating = find_aircraft(db, registration, simulated)
            for other in filter(None, (*registered_as(db, registration, simulated), stating)):
                if other is not aircraft and registration != aircraft.registration:
                    raise FlightsiftError(
                        f"{registration} already belongs to {other.system_id}. "
                        "If they are one aircraft, merge them."
                    )
        if registration != aircraft.registration:
            aircraft.registration_routes = access_of(db).answers_for_all
        aircraft.registration = registration
    if change.aircraft_type:
        change_fleet(
            db, aircraft, chosen_fleet(db, change.aircraft_type, simulated), change.lift_protection
        )
    elif change.fleet_id:
        change_fleet(db, aircraft, get(db, Fleet, change.fleet_id), change.lift_protection)
    db.commit()
    return aircraft
