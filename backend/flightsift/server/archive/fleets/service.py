"""Find, create and rename fleets, change their settings, and ask for their analysis."""

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from flightsift.pipeline.fleets import identity
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.schemas import ProtectionIn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.core.storage.database import get, insert
from flightsift.server.core.web import Paging, Rows

# Long enough for the next file of a burst to arrive, so that the burst is analysed once.
_QUIET_S = 3.0
# A retention period that was mistyped can be put right for this long.
SECOND_THOUGHTS_S = 3600


def request_analysis(db: Session, fleet_id: int) -> None:
    for kind in (JobKind.ANALYSE, JobKind.PLAN):
        jobs.enqueue(db, kind, fleet_id, delay_s=_QUIET_S)


def _by_name(db: Session, name: str, simulated: bool) -> Fleet | None:
    same = func.lower(Fleet.name) == func.lower(name)
    return db.scalar(select(Fleet).where(same, Fleet.simulated == simulated))


def find_fleet(db: Session, aircraft_type: str, simulated: bool) -> Fleet | None:
    """Find a fleet by its present name, or by the one that it was created with."""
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
