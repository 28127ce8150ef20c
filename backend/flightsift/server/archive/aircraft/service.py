"""Find or create the aircraft behind a recording, and let officers name and regroup them."""

from sqlalchemy import func, or_, select, update
from sqlalchemy.orm import Session

from flightsift.pipeline.fleets import identity
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.schemas import AircraftChange, AircraftFilter
from flightsift.server.archive.fleets.service import fleet_for, request_analysis
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.storage.database import get, insert
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import Rows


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


def list_aircraft(db: Session, wanted: AircraftFilter) -> Rows[Aircraft]:
    name = func.coalesce(Aircraft.registration, Aircraft.system_id, "")
    query = select(Aircraft).order_by(Aircraft.fleet_id, name, Aircraft.id)
    if wanted.fleet_id:
        query = query.where(Aircraft.fleet_id == wanted.fleet_id)
    return wanted.fetch(db, query)


def move_aircraft(db: Session, aircraft: Aircraft, fleet: Fleet) -> None:
    """Move an aircraft to a fleet with its uploads, since their fleet decides who sees them."""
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
