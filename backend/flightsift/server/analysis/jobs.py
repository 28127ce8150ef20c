"""The jobs that keep results up to date: plan what a fleet needs, and examine one flight."""

from dataclasses import replace

from sqlalchemy import delete, update
from sqlalchemy.orm import Session

from flightsift.detectors import MARKED
from flightsift.detectors.contract import Model, Result
from flightsift.detectors.entry import Detector
from flightsift.pipeline import registry
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.decoding import DecodedOnce
from flightsift.pipeline.examination import examine, examine_all
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.hooks import HOOKS, stored_corrections
from flightsift.server.analysis.measurements import limits
from flightsift.server.analysis.passes import service as passes
from flightsift.server.analysis.results import service as results
from flightsift.server.analysis.results import staleness
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.analysis.surroundings import with_surroundings
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.service import OLDER_FLIGHTS
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import measure_again
from flightsift.server.archive.squares import service as squares
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs


def plan(db: Session, _blobs: Blobs, fleet_id: int, part: str = "") -> None:
    """Queue a fleet's work: the trainings that are due, and the examining of each flight with an
    out-of-date result.
    """
    if fleet := db.get(Fleet, fleet_id):
        baselines.train_if_due(db, fleet.id)
        limits.notice_lessons(db, fleet)
        stale = staleness.stale_flights(db, fleet, older_too=part == OLDER_FLIGHTS)
        for flight_id in stale.new:
            jobs.enqueue(db, JobKind.EXAMINE, flight_id)
        jobs.enqueue_backlog(db, JobKind.EXAMINE, stale.backlog)


def examine_flight(db: Session, blobs: Blobs, flight_id: int, only: str | None = None) -> None:
    """Run on a flight the detectors whose results are out of date, or `only` the named one, and
    store the results.

    A detector that fails among the others gets a job of its own, to be retried or given up alone.
    """
    flight = db.get(Flight, flight_id)
    if flight is None or flight.purged or flight.no_longer_found:
        return
    able, data = staleness.runnable(db, flight.aircraft), with_surroundings(db, blobs, flight)
    known = stored_corrections(db, blobs, flight.id)
    data = replace(data, load=DecodedOnce(data.load), corrections=known)
    choices = Choices(profile=limits.profile_of(db, flight.aircraft.fleet))

    def model_of(detector: Detector) -> Model | None:
        return baselines.load_model(blobs, row) if (row := able[detector]) else None

    if only:
        found = {d.name: examine(d, data, model_of, choices) for d in able if d.name == only}
    else:
        found = examine_all(staleness.stale_detectors(db, flight, able), data, model_of, choices)
    evidence = {name: results.write_evidence(blobs, flight, name, found[name]) for name in found}
    for name, result in found.items():
        detector = registry.DETECTORS[name]
        if result.error:
            jobs.enqueue(db, JobKind.EXAMINE, flight.id, part=name)
            continue
        results.save(db, flight, detector, able[detector], result, evidence[name])
        HOOKS[name].on_result(db, flight, result)
        if detector.measures:
            passes.index(db, flight, data)
            squares.index(db, flight, data)
        if detector.corrects and (result.corrections or data.corrections):
            jobs.enqueue(db, JobKind.ANALYSE, flight.aircraft.fleet_id)
            if found.keys().isdisjoint(registry.measuring()):
                measure_again(db, flight.id)
        if registry.followers_of(name) and flight.aircraft.system_id:
            jobs.enqueue(db, JobKind.FOLLOW, flight.aircraft_id)


def follow_aircraft(db: Session, blobs: Blobs, aircraft_id: int) -> None:
    """Run the detectors that look across an aircraft's flights."""
    for hooks in list(HOOKS.values()):
        hooks.follow(db, blobs, aircraft_id)


def give_up_examining(db: Session, flight_id: int, cause: str, only: str | None = None) -> None:
    """Record that the detector `only` has failed for good on a flight. If the job of all detectors
    failed, queue a job for each instead.
    """
    if (flight := db.get(Flight, flight_id)) is None:
        return
    able = staleness.runnable(db, flight.aircraft)
    for detector in able if only else staleness.stale_detectors(db, flight, able):
        if not only:
            jobs.enqueue(db, JobKind.EXAMINE, flight.id, part=detector.name)
        elif detector.name == only:
            results.save(db, flight, detector, able[detector], Result(error=cause), {})


def forget_results(db: Session, flight_ids: list[int]) -> None:
    """Drop these flights' results and retire their findings, since their file was read again."""
    for table in (StoredResult, *(table for each in HOOKS.values() for table in each.derived)):
        db.execute(delete(table).where(table.flight_id.in_(flight_ids)))
    passes.forget(db, flight_ids)
    by_detectors = Finding.flight_id.in_(flight_ids), Finding.detector != MARKED
    db.execute(update(Finding).where(*by_detectors).values(active=False))
