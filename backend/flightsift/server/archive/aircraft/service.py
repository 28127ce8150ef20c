"""Find or create the aircraft behind a recording, and let officers name and regroup them."""

from collections.abc import Iterable

from sqlalchemy import func, or_, select, update
from sqlalchemy.orm import Session

from flightsift.pipeline.fleets import identity
from flightsift.server.archive.fleets.models import Aircraft, AircraftKey, Fleet
from flightsift.server.archive.fleets.schemas import AircraftChange, AircraftFilter
from flightsift.server.archive.fleets.service import chosen_fleet, request_analysis
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.changes.merging import fields_of, merged
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage.database import get, insert, same_name
from flightsift.server.core.storage.privacy import access_of


def find_aircraft(db: Session, tail: str, simulated: bool) -> Aircraft | None:
    """Find the aircraft whose files state this tail."""
    key = identity(tail[:100], simulated)
    merged = select(AircraftKey.aircraft_id).where(AircraftKey.key == key)
    return db.scalar(select(Aircraft).where(or_(Aircraft.key == key, Aircraft.id.in_(merged))))


def find_tailless(db: Session, fleet: Fleet) -> Aircraft | None:
    """Find the aircraft that stands for a fleet's files which name no tail."""
    return db.scalar(select(Aircraft).where(Aircraft.key == f"unknown:{fleet.id}"))


def registered_as(db: Session, registration: str, simulated: bool) -> list[Aircraft]:
    """Return the aircraft with this registration, those of de-identified fleets first."""
    same = same_name(Aircraft.registration, registration)
    query = select(Aircraft).join(Fleet).where(same, Fleet.simulated == simulated)
    return list(db.scalars(query.order_by(Fleet.deidentified.desc(), Aircraft.id)))


def aircraft_in(db: Session, fleet: Fleet, tail: str | None) -> Aircraft:
    """Create an aircraft with this tail, or with None the one for a fleet's files that name none.

    If it exists, it is returned, in whichever fleet it is by now.
    """
    tail = tail and tail[:100]
    key = identity(tail, fleet.simulated) if tail else f"unknown:{fleet.id}"
    values = {"key": key, "fleet_id": fleet.id, "system_id": tail}
    db.execute(insert(db, Aircraft).values(values).on_conflict_do_nothing())
    if (aircraft := db.scalar(select(Aircraft).where(Aircraft.key == key))) is None:
        raise ForbiddenError(f"{tail or 'That aircraft'} is in a fleet that is not yours.")
    return aircraft


def list_aircraft(db: Session, wanted: AircraftFilter) -> Rows[Aircraft]:
    name = func.coalesce(Aircraft.registration, Aircraft.system_id, "")
    query = select(Aircraft).order_by(Aircraft.fleet_id, name, Aircraft.id)
    if wanted.fleet_id:
        query = query.where(Aircraft.fleet_id == wanted.fleet_id)
    return wanted.fetch(db, query)


def others_like(db: Session, aircraft: Aircraft) -> list[Aircraft]:
    """Return the aircraft that could take this one's flights, those of its own fleet first."""
    query = select(Aircraft).join(Fleet).where(Fleet.simulated == aircraft.fleet.simulated)
    found = db.scalars(query.where(Aircraft.id != aircraft.id, Aircraft.system_id.is_not(None)))
    return sorted(found, key=lambda each: (each.fleet_id != aircraft.fleet_id, each.name, each.id))


def move_aircraft(db: Session, aircraft: Aircraft, fleet: Fleet) -> None:
    """Move an aircraft to a fleet with its uploads, since their fleet decides who sees them."""
    for fleet_id in sorted((aircraft.fleet_id, fleet.id)):
        request_analysis(db, fleet_id)
    if fleet.deidentified != aircraft.fleet.deidentified:
        jobs.enqueue(db, JobKind.RETELL, fleet.id)
    own = select(StoredRecording.upload_id).join(Flight).where(Flight.aircraft_id == aircraft.id)
    touch(db, db.scalars(select(Flight.id).where(Flight.aircraft_id == aircraft.id)))
    aircraft.fleet = fleet
    follow_flights(db, db.scalars(own.distinct()).all())


def follow_flights(db: Session, upload_ids: Iterable[int]) -> None:
    """Put uploads and their copies in the fleet of their flights, a de-identified one if any is."""
    db.flush()
    fleets = select(Fleet.id).join(Aircraft).join(Flight).join(StoredRecording)
    fleets = fleets.order_by(Fleet.deidentified.desc(), Fleet.id).limit(1)
    for upload_id in upload_ids:
        if fleet_id := db.connection().scalar(fleets.where(StoredRecording.upload_id == upload_id)):
            files = or_(Upload.id == upload_id, Upload.duplicate_of_id == upload_id)
            db.execute(update(Upload).where(files).values(fleet_id=fleet_id))


def check_move(db: Session, source: Fleet, target: Fleet) -> None:
    if target.simulated != source.simulated:
        raise FlightsiftError("Simulated and real aircraft cannot share a fleet.")
    if target is not source and not access_of(db).identifies(source.id):
        raise ForbiddenError("Only a gatekeeper can move anything out of a de-identified fleet.")


def change_fleet(db: Session, aircraft: Aircraft, fleet: Fleet) -> None:
    """Move an aircraft at an officer's word. The caller commits."""
    if fleet is not aircraft.fleet:
        check_move(db, aircraft.fleet, fleet)
        if aircraft.fleet.deidentified or not aircraft.left_fleet_id:
            aircraft.left_fleet_id = aircraft.fleet_id
        move_aircraft(db, aircraft, fleet)


def change_aircraft(db: Session, aircraft_id: int, change: AircraftChange) -> Aircraft:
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
            for other in registered_as(db, registration, simulated):
                if other is not aircraft:
                    raise FlightsiftError(
                        f"{registration} already belongs to {other.system_id}. "
                        "If they are one aircraft, merge them."
                    )
        if registration != aircraft.registration:
            aircraft.registration_routes = access_of(db).answers_for_all
        aircraft.registration = registration
    if change.aircraft_type:
        change_fleet(db, aircraft, chosen_fleet(db, change.aircraft_type, simulated))
    elif change.fleet_id:
        change_fleet(db, aircraft, get(db, Fleet, change.fleet_id))
    db.commit()
    return aircraft
