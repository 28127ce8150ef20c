"""Find, create and rename fleets, change their settings, and ask for their analysis."""

import itertools
from typing import Any

from sqlalchemy import and_, or_, select
from sqlalchemy.orm import Session

from flightsift.pipeline.choices import Choices
from flightsift.pipeline.fleets import identity, is_unknown_type
from flightsift.server.archive.fleets.models import Aircraft, Fleet, FleetKey
from flightsift.server.archive.fleets.schemas import FleetChange
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Paging, Rows
from flightsift.server.core.storage.database import get, insert, same_name
from flightsift.server.core.storage.flags import get_flag, set_flag
from flightsift.server.core.storage.privacy import access_of

# Long enough for the next file of a burst to arrive, so that the burst is analysed once.
_QUIET_S = 3.0
# The part of a plan job that takes in every flight.
OLDER_FLIGHTS = "older"


def request_analysis(db: Session, fleet_id: int, older_too: bool = False) -> None:
    """Ask for a fleet's approaches to be compared and its flights examined, in a few seconds.

    With `older_too`, even flights that are not recent are examined with the latest baselines.
    """
    jobs.enqueue(db, JobKind.ANALYSE, fleet_id, _QUIET_S)
    jobs.enqueue(db, JobKind.PLAN, fleet_id, _QUIET_S, OLDER_FLIGHTS if older_too else "")


def tidy_if_unnamed(db: Session, fleet: Fleet) -> None:
    """Ask for a fleet of unknown aircraft type to be removed, if a move has left it empty."""
    if is_unknown_type(fleet.name):
        jobs.enqueue(db, JobKind.TIDY, fleet.id)


def _is_keyed(key: str) -> Any:
    return or_(Fleet.key == key, Fleet.id.in_(select(FleetKey.fleet_id).where(FleetKey.key == key)))


def _is_called(name: str, simulated: bool) -> Any:
    return and_(same_name(Fleet.name, name), Fleet.simulated == simulated)


def _is_taken(db: Session, name: str, simulated: bool, but_id: int = 0) -> bool:
    """Whether any fleet, even one that the user cannot see, has this name or takes files of this
    type.
    """
    same = or_(_is_called(name, simulated), _is_keyed(identity(name, simulated)))
    return db.connection().scalar(select(Fleet.id).where(same, Fleet.id != but_id)) is not None


def find_fleet(db: Session, aircraft_type: str, simulated: bool) -> Fleet | None:
    """Find the fleet that takes files of an aircraft type. Fleets' names play no part, since users
    edit those.
    """
    return db.scalar(select(Fleet).where(_is_keyed(identity(aircraft_type, simulated))))


def find_named(db: Session, name: str, simulated: bool = False) -> Fleet | None:
    """Find the fleet that a user means by a name: first by aircraft type, then by the name that it
    shows.
    """
    shown = select(Fleet).where(_is_called(name, simulated))
    shown = shown.order_by(Fleet.deidentified.desc(), Fleet.id)
    return find_fleet(db, name, simulated) or db.scalar(shown)


def type_named(db: Session, name: str | None) -> str | None:
    """Return the aircraft type of the fleet that a user named. Unlike the name, it leads to that
    fleet for good.
    """
    fleet = find_named(db, name) if name else None
    if fleet is None or fleet.key == identity(name or "", fleet.simulated):
        return name
    return fleet.key.partition(":")[2]


def fleet_for(db: Session, aircraft_type: str, simulated: bool) -> Fleet:
    """Return the fleet that takes files of an aircraft type, creating it if there is none."""
    if known := find_fleet(db, aircraft_type, simulated):
        return known
    key = identity(aircraft_type, simulated)
    values = {"key": key, "name": free_name(db, aircraft_type, simulated), "simulated": simulated}
    values["deidentified"] = get_flag(db, f"protected/{key}") is not None
    db.execute(insert(db, Fleet).values(values).on_conflict_do_nothing())
    return db.scalars(select(Fleet).where(Fleet.key == key)).one()


def chosen_fleet(db: Session, name: str, simulated: bool = False) -> Fleet:
    """Return the fleet that a user names. If there is none, a user who belongs to every fleet
    creates it.
    """
    if known := find_named(db, name, simulated):
        return known
    if access_of(db).member_of is not None:
        raise ForbiddenError(f"You are a member of no fleet called {name}.")
    return fleet_for(db, name, simulated)


def free_name(db: Session, name: str, simulated: bool) -> str:
    """Return a name that no fleet has yet: the given one, with a number added if need be."""
    names = (f"{name[:94]} ({number})" if number > 1 else name for number in itertools.count(1))
    return next(each for each in names if not _is_taken(db, each, simulated))


def hand_down_protection(db: Session, fleet: Fleet) -> None:
    """Note that any later fleet of the same aircraft types must start de-identified, since this
    fleet is about to be deleted.
    """
    for key in (fleet.key, *db.scalars(select(FleetKey.key).where(FleetKey.fleet_id == fleet.id))):
        set_flag(db, f"protected/{key}", "yes")


def list_fleets(db: Session, paging: Paging) -> Rows[Fleet]:
    """Return a page of fleets, the real ones first."""
    return paging.fetch(db, select(Fleet).order_by(Fleet.simulated, Fleet.name, Fleet.id))


def without_aircraft(db: Session) -> list[Fleet]:
    """Return the fleets that have no aircraft."""
    empty = Fleet.id.not_in(select(Aircraft.fleet_id))
    return list(db.scalars(select(Fleet).where(empty).order_by(Fleet.name)))


def types_like(db: Session, fleet: Fleet) -> list[str]:
    """Return the names of the fleets that this fleet's aircraft could be moved to."""
    others = Fleet.simulated == fleet.simulated, Fleet.id != fleet.id
    return list(db.scalars(select(Fleet.name).where(*others).order_by(Fleet.name)))


def rename_fleet(db: Session, fleet_id: int, change: FleetChange) -> Fleet:
    """Rename a fleet, and commit. A name that another fleet goes by is refused."""
    fleet = get(db, Fleet, fleet_id)
    name = merged(db, change, lambda: {"name": fleet.name}).name
    if not name:
        raise FlightsiftError("A fleet needs a name.")
    if name != fleet.name and _is_taken(db, name, fleet.simulated, fleet.id):
        raise FlightsiftError(f"Another fleet goes by {name}. To join them, move the aircraft.")
    fleet.name, key = name, identity(name, fleet.simulated)
    if access_of(db).answers_for_all and not find_fleet(db, name, fleet.simulated):
        db.add(FleetKey(key=key, fleet_id=fleet.id))
    db.commit()
    return fleet


def choices_of(fleet: Fleet) -> Choices:
    """Return the detectors' choices, with those that a fleet has made in columns of their names.

    Its limits are left out, since `limits.profile_of` completes those.
    """
    made = {name: getattr(fleet, name, None) for name in Choices.model_fields if name != "profile"}
    return Choices(**{name: value for name, value in made.items() if value is not None})
