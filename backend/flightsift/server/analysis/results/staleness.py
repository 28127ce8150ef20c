"""The one rule for what to examine: a result is stale unless it was made by the detector's present
version, with the baseline now in use and, if it depends on them, the fleet's present limits."""

from typing import Any

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from flightsift.pipeline.registry import Detector, flight_detectors
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.service import for_aircraft
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight

# The detectors that can run on an aircraft's flights, each with its baseline if it has one.
Runnable = dict[Detector, Baseline | None]


def runnable(db: Session, aircraft: Aircraft) -> Runnable:
    pairs = ((each, for_aircraft(db, aircraft, each.name)) for each in flight_detectors())
    return {each: baseline for each, baseline in pairs if baseline or not each.needs_baseline}


def version_of(detector: Detector, fleet: Fleet) -> str:
    version = detector.version + f".{detector.revision}" * bool(detector.revision)
    return version + (f"/{fleet.id}/{fleet.profile_version}" * detector.uses_limits)


def _is_stale(fleet: Fleet, detectors: Runnable) -> list[Any]:
    """Return a condition on a flight for each detector."""
    return [
        ~select(StoredResult.id)
        .where(StoredResult.flight_id == Flight.id, StoredResult.detector == detector.name)
        .where(StoredResult.version == version_of(detector, fleet))
        .where(StoredResult.baseline_id.is_not_distinct_from(baseline.id if baseline else None))
        .exists()
        for detector, baseline in detectors.items()
    ]


def stale_detectors(db: Session, flight: Flight, detectors: Runnable) -> list[Detector]:
    query = select(Flight.id, *_is_stale(flight.aircraft.fleet, detectors))
    _, *answers = db.execute(query.where(Flight.id == flight.id)).one()
    return [detector for detector, stale in zip(detectors, answers, strict=True) if stale]


def stale_flights(db: Session, fleet: Fleet) -> list[int]:
    """Return the ids of the fleet's flights that have a stale result, the newest first."""
    found: list[int] = []
    for aircraft in db.scalars(select(Aircraft).where(Aircraft.fleet_id == fleet.id)).all():
        flights = select(Flight.id).where(Flight.aircraft_id == aircraft.id, ~Flight.purged)
        found += db.scalars(flights.where(or_(*_is_stale(fleet, runnable(db, aircraft)))))
    return sorted(found, reverse=True)
