"""Move officers' work off a flight that turns out to be a copy or a part of another flight."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flightsift.detectors import MARKED
from flightsift.pipeline.registry import cohort_detectors
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.imports.replacement import same_approaches
from flightsift.server.casework.cases.models import Case, Status

# The tables of officers' work, each with the columns that are unique within a flight. With no
# columns a flight has one row at most, and with None it has any number.
_TABLES: dict[str, list[str] | None] = {
    "case_notes": None,
    "crew_requests": None,
    "cases": [],
    "crew_decisions": [],
    "spot_checks": [],
    "tags": ["name"],
    "action_cases": ["action_id"],
    "copies": ["upload_id"],
}
_SAME_MOMENT_S = 30


def hand_over(db: Session, source: Flight, target: Flight) -> None:
    """Move the verdicts, case, notes, tags and other work from one flight to another.

    Where both flights have a tag, a decision or the like, the target's is kept. The caller commits.
    """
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
    """Merge the source flight's case into the target's, if both flights have a case.

    An investigation of either flight goes on. A target with no owner takes the source's owner.
    """
    going, staying = (db.scalar(select(Case).filter_by(flight_id=f.id)) for f in (source, target))
    if going and staying:
        staying.assignee = staying.assignee or going.assignee
        if going.status == Status.INVESTIGATING:
            staying.status, staying.closed_at = going.status, None
        db.flush()


def _move_verdicts(db: Session, source: Flight, target: Flight) -> None:
    """Move each review of the source flight to the matching finding of the target flight.

    A reviewed or marked finding that has no match moves to the target itself.
    """
    approaches = {own.id: its.id for own, its in same_approaches(source, target).items()}
    reviews = db.scalars(select(Review).where(Review.flight_id == source.id)).all()
    judged = {review.finding_id for review in reviews}
    its = db.scalars(select(Finding).where(Finding.flight_id == target.id)).all()
    findings = {}
    for finding in db.scalars(select(Finding).where(Finding.flight_id == source.id)).all():
        approach_id = approaches.get(finding.approach_id or 0)
        alike = (each for each in its if _is_same(each, finding, approach_id))
        if same := next(alike, None):
            findings[finding.id] = same.id
        elif finding.id in judged or finding.detector == MARKED:
            # The finding keeps its key, unless the key is only a number or the target uses it.
            keys = {each.key for each in its if each.detector == finding.detector}
            if finding.key in keys or not finding.subject:
                finding.key = f"former {finding.id} {finding.key}"
            finding.flight_id, finding.approach_id = target.id, approach_id
            finding.active = finding.detector == MARKED
    for review in reviews:
        review.flight_id, review.approach_id = target.id, approaches.get(review.approach_id or 0)
        review.finding_id = findings.get(review.finding_id or 0, review.finding_id)
    db.flush()


def _is_same(other: Finding, finding: Finding, approach_id: int | None) -> bool:
    """Whether `other`, a finding of the target flight, reports the same thing as `finding`.

    `approach_id` is the id that the approach of `finding` has in the target flight.
    """
    subject = finding.detector, finding.pattern, approach_id
    if (other.detector, other.pattern, other.approach_id) != subject:
        return False
    near = max(other.start_s, finding.start_s) - min(other.end_s, finding.end_s) < _SAME_MOMENT_S
    return finding.detector != MARKED and (near or approach_id is not None)


def shift(db: Session, flight: Flight, by_s: float) -> None:
    """Add `by_s` seconds to the start and end of each of a flight's findings."""
    for finding in db.scalars(select(Finding).where(Finding.flight_id == flight.id)):
        finding.start_s, finding.end_s = finding.start_s + by_s, finding.end_s + by_s


def follow_takeoffs(db: Session, flight: Flight) -> None:
    """Update the keys of a flight's take-off findings after its take-offs were renumbered."""
    detector = cohort_detectors()["takeoff"].name
    own = select(Finding).filter_by(flight_id=flight.id, detector=detector)
    findings, keys = db.scalars(own.order_by(Finding.id)).all(), dict[str, Finding]()
    for finding in findings:
        first_s, last_s = finding.start_s - _SAME_MOMENT_S, finding.end_s + _SAME_MOMENT_S
        near = (each for each in flight.takeoffs if first_s < each.at_s < last_s)
        if takeoff := min(near, key=lambda each: abs(each.at_s - finding.start_s), default=None):
            keys.setdefault(f"takeoff {takeoff.number}", finding)
    if any(finding.key != key for key, finding in keys.items()):
        for finding in (each for each in findings if not each.key.startswith("former")):
            finding.key = f"former {finding.id} {finding.key}"
        db.flush()
        for key, finding in keys.items():
            finding.key = key
