"""Index a flight, pair it with those that were near, and say whom it passed."""

from typing import Any

from sqlalchemy import Select, delete, insert, or_, select
from sqlalchemy.orm import Session, aliased

from flightsift.detectors.contract import FlightData
from flightsift.flying.proximity import Pass, find_passes
from flightsift.pipeline import proximity
from flightsift.server.analysis.passes.models import Cell, StoredPass
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import flight_data, measure_again
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs

_FACTS = ("at_s", "distance_ft", "vertical_ft", "start_s", "end_s", "other_down")


def passes_of(db: Session, flight_id: int) -> list[Pass]:
    """Return a flight's close passes in order of time, each with the other flight's id."""
    query = select(StoredPass).where(StoredPass.flight_id == flight_id).order_by(StoredPass.at_s)
    return [
        Pass(other=row.other_id, **{fact: getattr(row, fact) for fact in _FACTS})
        for row in db.scalars(query)
    ]


def _not_to_tell(db: Session, flight: Flight) -> set[int]:
    """Return the ids of the de-identified flights that a flight passed, unless it is de-identified
    itself.

    Reported on both flights, the pass would give the de-identified one the other's date.
    """
    if flight.aircraft.fleet.deidentified:
        return set()
    query = select(StoredPass.other_id).join(Flight, Flight.id == StoredPass.other_id)
    query = query.join(Aircraft).join(Fleet).where(Fleet.deidentified)
    return set(db.connection().scalars(query.where(StoredPass.flight_id == flight.id)))


def told_passes(db: Session, flight: Flight) -> list[Pass]:
    """Return the close passes that raise events on a flight: all but those that would date a
    de-identified flight.
    """
    untold = _not_to_tell(db, flight)
    return [each for each in passes_of(db, flight.id) if each.other not in untold]


def shown_passes(db: Session, flight: Flight) -> list[Pass]:
    """Return those of a flight's close passes that the signed-in user may know of."""
    hidden = {i for i in _not_to_tell(db, flight) if known_other(db, flight, i) is None}
    return [each for each in passes_of(db, flight.id) if each.other not in hidden]


def reexamine(db: Session, fleet_id: int) -> None:
    """Ask for both flights of each close pass in a fleet to be measured again, since the fleet's
    protection or aircraft changed.
    """
    own = select(Flight.id).join(Aircraft).where(Aircraft.fleet_id == fleet_id)
    involved = or_(StoredPass.flight_id.in_(own), StoredPass.other_id.in_(own))
    for flight_id in sorted(set(db.scalars(select(StoredPass.flight_id).where(involved)))):
        measure_again(db, flight_id)


def index(db: Session, flight: Flight, data: FlightData) -> None:
    """Store the cells of time and space that a flight passed through, and ask for a search for its
    close passes.

    A flight that has its cells is left alone. The search is a job of its own, so that two flights
    that are indexed at once find each other.
    """
    indexed = select(Cell.cell).where(Cell.flight_id == flight.id).limit(1)
    if flight.started_at and db.scalar(indexed) is None and (cells := proximity.cells(data)):
        rows = [{"cell": cell, "flight_id": flight.id} for cell in cells]
        db.connection().execute(insert(Cell), rows)
        jobs.enqueue(db, JobKind.PAIR, flight.id)


def _near(db: Session, flight: Flight) -> list[Flight]:
    """Return other aircraft's flights that share a cell. Simulated ones never meet real ones."""
    own = aliased(Cell)
    sharing = (
        select(Cell.flight_id).join(own, own.cell == Cell.cell).where(own.flight_id == flight.id)
    )
    found = db.scalars(select(Flight).where(Flight.id.in_(sharing), Flight.id != flight.id))
    return [
        other
        for other in found
        if other.aircraft.fleet.simulated == flight.aircraft.fleet.simulated
        # Files that name no tail share one aircraft.
        and (other.aircraft_id != flight.aircraft_id or flight.aircraft.system_id is None)
    ]


def pair(db: Session, blobs: Blobs, flight_id: int) -> None:
    """Find and store a flight's close passes with others, and have both flights of each new pass
    measured again.
    """
    flight = db.get(Flight, flight_id)
    others = _near(db, flight) if flight and not flight.purged else []
    if not (flight and others and (path := proximity.path(flight_data(blobs, flight)))):
        return
    found = {}
    for other in others:
        theirs = proximity.path(flight_data(blobs, other))
        for both in find_passes(path, theirs) if theirs else ():
            for seen, one, two in zip(both, (flight, other), (other, flight), strict=True):
                found[one.id, two.id, seen.at_s] = {fact: getattr(seen, fact) for fact in _FACTS}
    guarded = {each.id for each in (flight, *others) if each.aircraft.fleet.deidentified}
    for (one_id, two_id, at_s), facts in sorted(found.items()):
        if db.get(StoredPass, (one_id, two_id, at_s)) is None:
            db.add(StoredPass(flight_id=one_id, other_id=two_id, **facts))
            if one_id in guarded or two_id not in guarded:
                measure_again(db, one_id)


def unindex(db: Session, flight_ids: list[int] | Select[Any]) -> None:
    """Delete the stored cells of time and space of these flights."""
    db.execute(delete(Cell).where(Cell.flight_id.in_(flight_ids)))


def forget(db: Session, flight_ids: list[int]) -> None:
    """Delete these flights' cells and close passes, since their times or positions may have
    changed. The flights that they passed are measured again.
    """
    unindex(db, flight_ids)
    theirs = or_(StoredPass.flight_id.in_(flight_ids), StoredPass.other_id.in_(flight_ids))
    passed = db.scalars(delete(StoredPass).where(theirs).returning(StoredPass.flight_id))
    for other_id in sorted(set(passed) - set(flight_ids)):
        measure_again(db, other_id)


def known_other(db: Session, flight: Flight, other_id: int) -> int | None:
    """Return the id of the other flight of a close pass, or None unless the signed-in user may see
    both flights and their dates.

    Either flight's date would give away the other's.
    """
    other = db.scalar(select(Flight).where(Flight.id == other_id))
    return other.id if other and not (flight.withheld or other.withheld) else None
