"""Offer a few routine flights at random, and estimate from the answers what the queue misses."""

from typing import Any

from sqlalchemy import BigInteger, cast, func, select
from sqlalchemy.orm import Session, selectinload

from flightsift.server.analysis.findings.models import Review, Verdict
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import SpotCheck
from flightsift.server.casework.triage.schemas import SpotCheckIn, SpotChecksOut
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.intervals import wilson
from flightsift.server.core.storage.database import insert

OFFERED = 5
# Ids are shuffled by squaring modulo a prime, so that a reload cannot draw an easier sample.
_PRIME, _STRIDE = 2_147_483_647, 1_103_515_245


def _routine(fleet_id: int) -> list[Any]:
    of_fleet = Flight.aircraft_id.in_(select(Aircraft.id).where(Aircraft.fleet_id == fleet_id))
    return [of_fleet, Flight.unchecked.is_(None), Flight.id.not_in(rating.queued_flights())]


def describe(db: Session, fleet: Fleet) -> SpotChecksOut:
    """Draw a few of a fleet's routine flights to spot-check, and sum up the answers so far."""
    routine, mixed = _routine(fleet.id), cast(Flight.id, BigInteger) * _STRIDE % _PRIME
    unchecked = select(Flight).where(*routine, ~Flight.purged)
    unchecked = unchecked.where(Flight.id.not_in(select(SpotCheck.flight_id)))
    drawn = unchecked.order_by(mixed * mixed % _PRIME, Flight.id).limit(OFFERED)
    answers = db.scalars(select(SpotCheck.missed).join(Flight).where(routine[0])).all()
    found = {
        "offered": db.scalars(drawn.options(selectinload(Flight.approaches))).all(),
        "routine": db.scalar(select(func.count(Flight.id)).where(*routine)),
        "checked": len(answers),
        "missed": sum(answers),
        "missed_share": wilson(sum(answers), len(answers)) if answers else None,
    }
    return SpotChecksOut.model_validate(found)


def record(db: Session, flight: Flight, wanted: SpotCheckIn, user_id: int) -> None:
    """Store whether a spot-checked flight should have been queued, and commit.

    The answer is also recorded as a verdict on the whole flight.
    """
    stored = select(SpotCheck.missed).where(SpotCheck.flight_id == flight.id)
    missed = merged(db, wanted, lambda: {"missed": db.scalar(stored)}, pressed="missed").missed
    if (known := db.scalar(stored)) == missed:
        return
    routine = select(Flight.id).where(Flight.id == flight.id, *_routine(flight.aircraft.fleet_id))
    if known is None and not db.scalar(routine):
        raise FlightsiftError("This flight is in the queue, so it is no part of a spot check.")
    answer = {"missed": missed, "user_id": user_id}
    row = insert(db, SpotCheck).values(flight_id=flight.id, **answer)
    db.execute(row.on_conflict_do_update(index_elements=["flight_id"], set_=answer))
    verdict = Verdict.CONFIRMED if missed else Verdict.NORMAL
    db.add(Review(flight_id=flight.id, verdict=verdict, note="Spot check", user_id=user_id))
    db.commit()
