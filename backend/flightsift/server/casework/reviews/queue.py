"""The review queue: findings with their latest review, real before simulated, then by severity."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import and_, func, or_, select
from sqlalchemy.orm import Session, contains_eager, joinedload

from flightsift.detectors import Level
from flightsift.pipeline.registry import SENSOR_FAULT, UNUSUAL_APPROACH
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.casework.reviews.schemas import QueueFilter
from flightsift.server.core.schemas import Rows
from flightsift.triage.episodes import bears_on


@dataclass(frozen=True)
class QueueEntry:
    """A finding and its review.

    `sensor_fault` tells of a fault in the very parameter for which an approach is unusual.
    """

    finding: Finding
    review: Review | None
    sensor_fault: str | None
    judged_normal: int = 0


def _sensor_faults(db: Session, findings: Sequence[Finding]) -> dict[int, str]:
    """Return, by an unusual approach's id, the sentence of the worst fault that bears on it."""
    unusual = {f.approach_id: f for f in findings if f.detector == UNUSUAL_APPROACH.name}
    query = select(Finding).where(Finding.detector == SENSOR_FAULT.name, Finding.active)
    faults = query.where(Finding.flight_id.in_({f.flight_id for f in unusual.values()}))
    return {
        finding.id: fault.summary
        for fault in (db.scalars(faults.order_by(Finding.score)) if unusual else ())
        if (finding := unusual.get(fault.approach_id)) and bears_on(fault, finding)
    }


def conditions(wanted: QueueFilter) -> list[Any]:
    """Return a filter's conditions, for a query from `with_latest_review`."""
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
    pairs = [
        (Aircraft.fleet_id, wanted.fleet_id),
        (Aircraft.id, wanted.aircraft_id),
        (Finding.flight_id, wanted.flight_id),
        (Finding.detector, wanted.detector),
        (Finding.level, wanted.level),
    ]
    return found + [column == value for column, value in pairs if value]


def list_queue(
    db: Session, wanted: QueueFilter, flight_ids: Collection[int] | None = None
) -> Rows[QueueEntry]:
    chosen = conditions(wanted) + (
        [] if flight_ids is None else [Finding.flight_id.in_(flight_ids)]
    )
    total = db.scalar(with_latest_review(func.count()).where(*chosen))
    rows = db.execute(
        with_latest_review(Finding, Review)
        .where(*chosen)
        .options(contains_eager(Finding.flight), joinedload(Finding.approach))
        .join(Fleet, Fleet.id == Aircraft.fleet_id)
        .order_by(Fleet.simulated, Finding.level != Level.PROBABLE)
        # Scores compare only within a detector.
        .order_by(
            Finding.detector != UNUSUAL_APPROACH.name,
            Finding.detector,
            Finding.score.desc(),
            Finding.id,
        )
        .limit(wanted.limit)
        .offset(wanted.offset)
    ).all()
    faults = _sensor_faults(db, [finding for finding, _ in rows])
    entries = [QueueEntry(finding, review, faults.get(finding.id)) for finding, review in rows]
    return Rows(entries, total or 0, wanted.limit, wanted.offset)
