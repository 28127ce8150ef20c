"""Find or create the aircraft behind a recording, and let officers name and regroup them."""

from sqlalchemy import delete, func, or_, select, update
from sqlalchemy.orm import Session

from flightsift.pipeline.fleets import identity
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.schemas import AircraftChange, AircraftFilter, ProtectionIn
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.core.storage.database import get, insert
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import Paging, Rows

# Long enough for the next file of a burst to arrive, so that the burst is analysed once.
_QUIET_S = 3.0
# A retention period that was mistyped can be put right for this long.
SECOND_THOUGHTS_S = 3600


def request_analysis(db: Session, fleet_id: int) -> None:
    for kind in (JobKind.ANALYSE, JobKind.PLAN):
        jobs.enqueue(db, kind, fleet_id, delay_s=_QUIET_S)


def aircraft_for(db: Session, aircraft_type: str, tail: str | None, simulated: bool) -> Aircraft:
    """The aircraft with this system id or registration, created in its type's fleet if new."""
    if tail:
        tail = tail[:100]
        key = identity(tail, simulated)
        known = db.scalar(select(Aircraft).where(Aircraft.key == key))
        if known := known or _by_registration(db, tail, simulated):
            return known
    fleet = fleet_for(db, aircraft_type, simulated)
    if not tail:
        key = f"unknown:{fleet.id}"
    values = {"key": key, "fleet_id": fleet.id, "system_id": tail}
    db.execute(insert(db, Aircraft).values(values).on_conflict_do_nothing())
    return db.scalars(select(Aircraft).where(Aircraft.key == key)).one()


def _by_registration(db: Session, registration: str, simulated: bool) -> Aircraft | None:
    same = func.lower(Aircraft.registration) == func.lower(registration)
    return db.scalar(select(Aircraft).join(Fleet).where(same, Fleet.simulated == simulated))


def _by_name(db: Session, name: str, simulated: bool) -> Fleet | None:
    same = func.lower(Fleet.name) == func.lower(name)
    return db.scalar(select(Fleet).where(same, Fleet.simulated == simulated))


def find_fleet(db: Session, aircraft_type: str, simulated: bool) -> Fleet | None:
    """By its name now, or the one that it was created with."""
    created_as = select(Fleet).where(Fleet.key == identity(aircraft_type, simulated))
    return _by_name(db, aircraft_type, simulated) or db.scalar(created_as)


def fleet_for(db: Session, aircraft_type: str, simulated: bool) -> Fleet:
    if known := find_fleet(db, aircraft_type, simulated):
        return known
    key = identity(aircraft_type, simulated)
    values = {"key": key, "name": aircraft_type, "simulated": simulated}
    db.execute(insert(db, Fleet).values(values).on_conflict_do_nothing())
    return db.scalars(select(Fleet).where(Fleet.key == key)).one()


def list_fleets(db: Session, paging: Paging) -> Rows[Fleet]:
    return paging.fetch(db, select(Fleet).order_by(Fleet.simulated, Fleet.name, Fleet.id))


def list_aircraft(db: Session, wanted: AircraftFilter) -> Rows[Aircraft]:
    name = func.coalesce(Aircraft.registration, Aircraft.system_id, "")
    query = select(Aircraft).order_by(Aircraft.fleet_id, name, Aircraft.id)
    if wanted.fleet_id:
        query = query.where(Aircraft.fleet_id == wanted.fleet_id)
    return wanted.fetch(db, query)


def rename_fleet(db: Session, fleet_id: int, name: str) -> Fleet:
    fleet = get(db, Fleet, fleet_id)
    if not name:
        raise FlightsiftError("A fleet needs a name.")
    if _by_name(db, name, fleet.simulated) not in (None, fleet):
        raise FlightsiftError(f"Another fleet is called {name}. To join them, move the aircraft.")
    fleet.name = name
    db.commit()
    return fleet


def choose_method(db: Session, fleet_id: int, method: str) -> Fleet:
    fleet = get(db, Fleet, fleet_id)
    fleet.lof_method = method
    request_analysis(db, fleet.id)
    db.commit()
    return fleet


def protect(db: Session, fleet_id: int, wanted: ProtectionIn) -> Fleet:
    fleet = get(db, Fleet, fleet_id)
    fleet.deidentified, fleet.retention_days = wanted.deidentified, wanted.retention_days
    db.execute(delete(Job).where(Job.waiting_key == f"{JobKind.PURGE}:{fleet.id}"))
    if fleet.retention_days:
        jobs.enqueue(db, JobKind.PURGE, fleet.id, delay_s=SECOND_THOUGHTS_S)
    db.commit()
    return fleet


def move_aircraft(db: Session, aircraft: Aircraft, fleet: Fleet) -> None:
    """With its uploads, whose fleet decides who sees them."""
    for fleet_id in sorted((aircraft.fleet_id, fleet.id)):
        request_analysis(db, fleet_id)
    own = select(StoredRecording.upload_id).join(Flight).where(Flight.aircraft_id == aircraft.id)
    files = or_(Upload.id.in_(own), Upload.duplicate_of_id.in_(own))
    db.execute(update(Upload).where(files).values(fleet_id=fleet.id))
    touch(db, db.scalars(select(Flight.id).where(Flight.aircraft_id == aircraft.id)))
    aircraft.fleet = fleet
    db.flush()


def change_aircraft(db: Session, aircraft_id: int, change: AircraftChange) -> Aircraft:
    aircraft = get(db, Aircraft, aircraft_id)
    simulated = aircraft.fleet.simulated
    if "registration" in change.model_fields_set:
        if registration := change.registration or None:
            if aircraft.system_id is None:
                raise FlightsiftError("These files name no tail, and may be of several aircraft.")
            if (other := _by_registration(db, registration, simulated)) not in (None, aircraft):
                raise FlightsiftError(
                    f"{registration} already belongs to {other and other.system_id}."
                )
        aircraft.registration = registration
    if change.fleet_id not in (None, aircraft.fleet_id):
        fleet = get(db, Fleet, change.fleet_id or 0)
        if fleet.simulated != simulated:
            raise FlightsiftError("Simulated and real aircraft cannot share a fleet.")
        if not access_of(db).identifies(aircraft.fleet_id):
            raise ForbiddenError(
                "Only a gatekeeper can move an aircraft out of a de-identified fleet."
            )
        move_aircraft(db, aircraft, fleet)
    db.commit()
    return aircraft
