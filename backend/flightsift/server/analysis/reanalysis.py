"""Set off the analyses that a correction, a deletion or its undoing touches."""

from collections.abc import Collection, Iterable, Sequence

from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session

from flightsift.pipeline.registry import following, measuring
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.passes import service as passes
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.aircraft.service import follow_flights
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.fleets.service import request_analysis, tidy_if_unnamed
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.given import give
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.archive.protection import service as protection
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind, JobState
from flightsift.server.core.storage.database import in_batches


def look_again(db: Session, flight_ids: Sequence[int], also: Collection[str] = ()) -> None:
    """Ask for corrected flights to be analysed again: their events, close passes, cohorts and
    aircraft's history.

    `also` names further detectors to run again. The findings stand meanwhile, and purged flights
    keep their results for good.
    """
    touch(db, flight_ids)
    for ids in in_batches(flight_ids):
        kept = list(db.scalars(select(Flight.id).where(Flight.id.in_(ids), ~Flight.purged)))
        # One that is under way has read the flight as it was.
        unfinished = Job.subject_id.in_(kept), Job.state != JobState.FAILED
        jobs.cancel(db, [JobKind.EXAMINE, JobKind.PAIR], *unfinished)
        passes.forget(db, kept)
        stale = StoredResult.detector.in_([*measuring(), *also])
        db.execute(
            update(StoredResult).where(StoredResult.flight_id.in_(kept), stale).values(version="")
        )
        tails = select(Aircraft).join(Flight).where(Flight.id.in_(ids))
        _follow(db, db.scalars(tails).unique().all())


def _follow(db: Session, aircraft: Iterable[Aircraft]) -> None:
    for each in aircraft:
        request_analysis(db, each.fleet_id)
        jobs.enqueue(db, JobKind.FOLLOW, each.id)


def move_flights(
    db: Session, flight_ids: Sequence[int], target: Aircraft, lifted: bool = False
) -> None:
    """Put flights under another aircraft, where they stay however their files are read.

    They lose their de-identification only if a gatekeeper has `lifted` it.
    """
    flights = [each for ids in in_batches(flight_ids) for each in flights_by_id(db, ids).values()]
    sources = sorted({flight.aircraft for flight in flights}, key=lambda each: each.id)
    _follow(db, sources)
    for source in sources:
        protection.hold_after_move(source, target)
    for fleet in dict.fromkeys(each.fleet for each in sources):
        own = [flight.id for flight in flights if flight.aircraft.fleet is fleet]
        # Written into the statement, since there may be more ids than it can take as values.
        moving = Flight.id.in_(bindparam("moving", own, literal_execute=True))
        protection.carry(db, fleet, target.fleet, moving, lifted)
        tidy_if_unnamed(db, fleet)
        if fleet.deidentified != target.fleet.deidentified:
            jobs.enqueue(db, JobKind.REEXAMINE_CLOSE_PASSES, target.fleet_id)
    for flight in flights:
        flight.aircraft = target
        give(flight, aircraft=True)
    follow_flights(db, {flight.recording.upload_id for flight in flights})
    for ids in in_batches(flight_ids):
        drifts = Finding.flight_id.in_(ids), Finding.detector.in_(following())
        db.execute(update(Finding).where(*drifts).values(active=False))
    look_again(db, flight_ids)
