"""Decide which results are out of date, or stale.

A result is stale unless the detector's present version made it, with the baseline now in use and,
if it depends on them, the fleet's present limits. An aircraft's older flights keep what an earlier
baseline found, until an analyst asks.
"""

from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from flightsift.detectors.entry import Detector
from flightsift.pipeline.registry import flight_detectors
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.service import for_aircraft
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind

# The detectors that can run on an aircraft's flights, each with its baseline if it has one.
Runnable = dict[Detector, Baseline | None]
# Of each aircraft. The changes across its flights are found among those that one baseline saw.
RECENT_FLIGHTS = 100


def runnable(db: Session, aircraft: Aircraft) -> Runnable:
    """Return the detectors that can examine an aircraft's flights, each with its baseline if it has
    one.
    """
    pairs = ((each, for_aircraft(db, aircraft, each.name)) for each in flight_detectors())
    return {each: baseline for each, baseline in pairs if baseline or not each.needs_baseline}


def version_of(detector: Detector, fleet: Fleet) -> str:
    """Return the label that a detector's results now get in a fleet. A result with another is
    stale.
    """
    version = detector.version + f".{detector.revision}" * bool(detector.revision)
    return version + (f"/{fleet.id}/{fleet.profile_version}" * detector.measures)


def _is_stale(fleet: Fleet, detectors: Runnable, any_baseline: bool = False) -> list[Any]:
    """Return for each detector a condition that holds where a flight's result is missing or stale.

    With `any_baseline`, a result of an earlier baseline is not stale.
    """

    def made_with(row: Baseline | None) -> Any:
        used = StoredResult.baseline_id
        if row is None:
            return used.is_(None)
        return used.is_not(None) if any_baseline else used == row.id

    return [
        ~select(StoredResult.id)
        .where(StoredResult.flight_id == Flight.id, StoredResult.detector == detector.name)
        .where(StoredResult.version == version_of(detector, fleet))
        .where(made_with(row))
        .exists()
        for detector, row in detectors.items()
    ]


def stale_detectors(db: Session, flight: Flight, detectors: Runnable) -> list[Detector]:
    """Return those of the detectors whose result for a flight is missing or out of date."""
    query = select(Flight.id, *_is_stale(flight.aircraft.fleet, detectors))
    _, *answers = db.execute(query.where(Flight.id == flight.id)).one()
    return [detector for detector, stale in zip(detectors, answers, strict=True) if stale]


@dataclass
class Stale:
    """Flight ids, the latest import first. The `new` ones are recent, and were never examined."""

    new: list[int] = field(default_factory=list)
    backlog: list[int] = field(default_factory=list)


def stale_flights(db: Session, fleet: Fleet, older_too: bool = False) -> Stale:
    """Return a fleet's flights that have a missing or out-of-date result. With `older_too`, an
    earlier baseline makes even old flights' results out of date.
    """
    found, examined = Stale(), select(StoredResult.id).where(StoredResult.flight_id == Flight.id)
    for aircraft in db.scalars(select(Aircraft).where(Aircraft.fleet_id == fleet.id)).all():
        own = Flight.aircraft_id == aircraft.id, ~Flight.purged, ~Flight.no_longer_found
        able = runnable(db, aircraft)
        latest = select(Flight.id).where(*own).order_by(*ordering.last_analysed_first(fleet))
        recent = Flight.id.in_(db.scalars(latest.limit(RECENT_FLIGHTS)).all())
        stale = or_(*_is_stale(fleet, able))
        if not older_too:
            stale = (recent & stale) | or_(*_is_stale(fleet, able, any_baseline=True))
        query = select(Flight.id, recent & ~examined.exists()).where(*own, stale)
        for flight_id, is_new in db.execute(query):
            (found.new if is_new else found.backlog).append(flight_id)
    return Stale(sorted(found.new, reverse=True), sorted(found.backlog, reverse=True))


def is_catching_up(db: Session, fleet_id: int) -> bool:
    """Whether any of a fleet's flights are waiting to be examined, or a job is planning that."""
    own = select(Flight.id).join(Aircraft).where(Aircraft.fleet_id == fleet_id)
    planning = (Job.kind == JobKind.PLAN) & (Job.subject_id == fleet_id)
    examining = (Job.kind == JobKind.EXAMINE) & Job.subject_id.in_(own)
    return bool(jobs.unfinished(db, planning | examining))


def left_behind(db: Session, fleet_id: int) -> int:
    """Count a fleet's flights that were examined with an earlier baseline than the one in use."""
    tails = db.scalars(select(Aircraft).where(Aircraft.fleet_id == fleet_id)).all()
    total = 0
    for aircraft in tails:
        if in_use := {d.name: row.id for d, row in runnable(db, aircraft).items() if row}:
            query = select(func.count(Flight.id.distinct())).join(StoredResult)
            earlier = (
                StoredResult.detector.in_(in_use),
                StoredResult.baseline_id.not_in(in_use.values()),
            )
            own = Flight.aircraft_id == aircraft.id, ~Flight.purged
            total += db.scalar(query.where(*own, *earlier)) or 0
    return total
