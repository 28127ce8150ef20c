"""Move officers' work from a flight to the one that it has turned out to repeat."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flightsift.detectors import MARKED
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.cases.models import Case, Status

# The tables of that work, each with the columns that a flight can have each value of only once.
_TABLES: dict[str, list[str] | None] = {
    "case_notes": None,
    "crew_requests": None,
    "cases": [],
    "crew_decisions": [],
    "spot_checks": [],
    "tags": ["name"],
    "action_cases": ["action_id"],
}


def hand_over(db: Session, source: Flight, target: Flight) -> None:
    """Where both have a tag, a decision or the like, the target's stands. The caller commits."""
    _move_verdicts(db, source, target)
    _join_cases(db, source, target)
    for name, distinct in _TABLES.items():
        table = Flight.metadata.tables[name]
        moved = update(table).where(table.c.flight_id == source.id).values(flight_id=target.id)
        if distinct is not None:
            its = table.alias()
            same = (its.c[column] == table.c[column] for column in distinct)
            moved = moved.where(~select(its).where(its.c.flight_id == target.id, *same).exists())
        db.connection().execute(moved)
    touch(db, [source.id, target.id])


def _join_cases(db: Session, source: Flight, target: Flight) -> None:
    """If both have a case, an investigation of either goes on, and keeps its owner."""
    going, staying = (db.scalar(select(Case).filter_by(flight_id=f.id)) for f in (source, target))
    if going and staying:
        staying.assignee = staying.assignee or going.assignee
        if going.status == Status.INVESTIGATING:
            staying.status, staying.closed_at = going.status, None
        db.flush()


def _move_verdicts(db: Session, source: Flight, target: Flight) -> None:
    """A verdict goes to the same finding of the target or, failing that, takes its own along."""
    numbered = {approach.number: approach.id for approach in target.approaches}
    approaches = {approach.id: numbered.get(approach.number) for approach in source.approaches}
    reviews = db.scalars(select(Review).where(Review.flight_id == source.id)).all()
    judged = {review.finding_id for review in reviews}
    its = db.scalars(select(Finding).where(Finding.flight_id == target.id))
    alike = {(each.detector, each.key, each.pattern): each.id for each in its}
    findings = {}
    for finding in db.scalars(select(Finding).where(Finding.flight_id == source.id)).all():
        if same := alike.get((finding.detector, finding.key, finding.pattern)):
            findings[finding.id] = same
        elif finding.id in judged or finding.detector == MARKED:
            finding.flight_id, finding.key = target.id, f"former {finding.id} {finding.key}"
            finding.approach_id = approaches.get(finding.approach_id or 0)
            finding.active = finding.detector == MARKED
    for review in reviews:
        review.flight_id, review.approach_id = target.id, approaches.get(review.approach_id or 0)
        review.finding_id = findings.get(review.finding_id or 0, review.finding_id)
    db.flush()
