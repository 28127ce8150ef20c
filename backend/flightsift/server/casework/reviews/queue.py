"""The review queue: findings with their latest review, real before simulated, then by severity."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import and_, func, or_, select
from sqlalchemy.orm import Session, contains_eager, joinedload

from flightsift.detectors import Level, Nature
from flightsift.pipeline.registry import cohort_detectors
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.findings.service import as_found
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework.reviews.schemas import QueueFilter
from flightsift.server.core.schemas import Rows
from flightsift.triage.episodes import faulty_sensor_behind


@dataclass(frozen=True)
class QueueEntry:
    """A finding and its latest review.

    `sensor_fault` describes a fault in the very parameter that made an approach unusual.
    """

    finding: Finding
    review: Review | None
    sensor_fault: str | None
    judged_normal: int = 0


def _sensor_faults(db: Session, findings: Sequence[Finding]) -> dict[int, str]:
    """Return, by finding id, the summary of the worst sensor fault that may explain the finding."""
    flights = {each.flight_id for each in findings if each.nature == Nature.DEVIATION}
    query = select(Finding).where(Finding.nature == Nature.FAULTY_SENSOR, Finding.active)
    faults = defaultdict(list)
    for row in db.scalars(query.where(Finding.flight_id.in_(flights))) if flights else ():
        faults[row.flight_id].append(as_found(row))
    behind = ((f.id, faulty_sensor_behind(as_found(f), faults[f.flight_id])) for f in findings)
    return {finding_id: fault.summary for finding_id, fault in behind if fault}


def conditions(wanted: QueueFilter) -> list[Any]:
    """Return a filter's SQL conditions on findings, for a query from `with_latest_review`."""
    found: list[Any]
    if wanted.verdict == "awaiting":
        found = [Finding.active, Review.id.is_(None)]
    elif wanted.verdict == "all":
        found = [or_(Finding.active, Review.id.is_not(None))]
    else:
        found = [Review.verdict == wanted.verdict]
    if wanted.airport:
        at = wanted.airport.upper()
        whole_flight = and_(Finding.approach_id.is_(None), Flight.arrival == at)
        found.append(or_(Finding.approach.has(Approach.airport == at), whole_flight))
    pairs = (Aircraft.fleet_id, wanted.fleet_id), (Aircraft.id, wanted.aircraft_id)
    found += [column == value for column, value in pairs if value]
    return found + wanted.matching(Finding.flight_id, Finding.detector, Finding.level)


def list_queue(
    db: Session, wanted: QueueFilter, flight_ids: Collection[int] | None = None
) -> Rows[QueueEntry]:
    """List one page of findings with their latest reviews, the most severe first.

    Real fleets come before simulated fleets. `flight_ids` limits the list to those flights.
    """
    chosen = conditions(wanted)
    chosen += [] if flight_ids is None else [Finding.flight_id.in_(flight_ids)]
    total = db.scalar(with_latest_review(func.count()).where(*chosen))
    query = with_latest_review(Finding, Review).join(Fleet, Fleet.id == Aircraft.fleet_id)
    query = query.where(*chosen).order_by(Fleet.simulated, Finding.level != Level.PROBABLE)
    # Scores compare only within a detector.
    approaches_first = Finding.detector != cohort_detectors()["approach"].name
    query = query.order_by(approaches_first, Finding.detector, Finding.score.desc(), Finding.id)
    query = query.options(contains_eager(Finding.flight), joinedload(Finding.approach))
    rows = db.execute(query.limit(wanted.limit).offset(wanted.offset)).all()
    faults = _sensor_faults(db, [finding for finding, _ in rows])
    entries = [QueueEntry(finding, review, faults.get(finding.id)) for finding, review in rows]
    return Rows(entries, total or 0, wanted.limit, wanted.offset)
