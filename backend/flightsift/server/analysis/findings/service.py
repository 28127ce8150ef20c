"""Bring stored findings in line with a detector's latest result, without losing a review."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import detectors
from flightsift.detectors.contract import Result, approach_key
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.triage.episodes import weight_of
from flightsift.triage.rules import LIGHTEST_QUEUED

FIELDS = [field.name for field in fields(detectors.Finding)]
_LEAST_OVERLAP = 0.3
# It is part of a key, and PostgreSQL indexes no more than 2,700 bytes.
_LONGEST_PATTERN = 200


class Slot(NamedTuple):
    """The lasting place of a keyed finding."""

    flight_id: int
    approach_id: int | None
    key: str

    @property
    def identity(self) -> "Slot":
        """The slot without its approach's number, which can change when a file is read again."""
        return self._replace(key=self.key.partition("/")[2]) if self.approach_id else self


def replace_on_flight(db: Session, detector: str, flight: Flight, result: Result) -> None:
    """Store a detector's new findings on a flight, and mark its earlier ones there as no longer
    active.
    """
    if result.keys:
        approaches = {approach_key(each.number): each.id for each in flight.found_approaches}
        slots = [Slot(flight.id, approaches.get(key.partition("/")[0]), key) for key in result.keys]
        others = replace_in_slots(db, detector, dict(zip(slots, result.findings, strict=True)))
    else:
        others = _replace_by_time(db, detector, flight.id, result.findings)
    for row in others:
        row.active = False


def replace_in_slots(
    db: Session, detector: str, found: Mapping[Slot, detectors.Finding | None]
) -> set[Finding]:
    """Store each finding under its lasting key, or deactivate the one there if it is given as None.

    Return the detector's other stored findings on those flights.
    """
    of_flights = Finding.flight_id.in_({slot.flight_id for slot in found})
    query = select(Finding).where(Finding.detector == detector, of_flights)
    rows = db.scalars(query.order_by(Finding.active, Finding.id)).all()
    stored = {Slot(row.flight_id, row.approach_id, row.key).identity: row for row in rows}
    taken = {(row.flight_id, row.key) for row in rows}
    for slot, finding in found.items():
        row = stored.get(slot.identity)
        if finding:
            if (slot.flight_id, slot.key) in taken:  # by an approach that once had this number
                part, slash, subject = slot.key.partition("/")
                slot = slot._replace(key=f"{part} #{slot.approach_id}{slash}{subject}")
            _set(db, row or Finding(**slot._asdict()), finding)
        elif row:
            row.active = False
    return set(rows) - {stored.get(slot.identity) for slot in found}


def _replace_by_time(
    db: Session, detector: str, flight_id: int, found: Sequence[detectors.Finding]
) -> set[Finding]:
    """Store findings that have no keys. Each takes over the row of an old one at much the same
    time. Return the old rows that are left.
    """
    query = select(Finding).where(Finding.flight_id == flight_id, Finding.detector == detector)
    unclaimed = list(db.scalars(query.order_by(Finding.id)))
    numbers = itertools.count(len(unclaimed) + 1)
    for finding in found:
        row = max(unclaimed, key=lambda old: _likeness(old, finding), default=None)
        if row and _likeness(row, finding) >= _LEAST_OVERLAP:
            unclaimed.remove(row)
        else:
            row = Finding(flight_id=flight_id, key=f"episode {next(numbers)}")
        _set(db, row, finding)
    return set(unclaimed)


def _likeness(old: Finding, new: detectors.Finding) -> float:
    """Return the share of time that two findings have in common, if they blame one parameter."""
    if not set(old.parameters[:1]) <= set(new.parameters[:2]):
        return 0.0
    shared = min(old.end_s, new.end_s) - max(old.start_s, new.start_s)
    return (shared + 1) / (max(old.end_s, new.end_s) - min(old.start_s, new.start_s) + 1)


def _set(db: Session, row: Finding, finding: detectors.Finding) -> None:
    # One from before findings were weighed has been announced, if its level called for that.
    unweighed = row.weight is None and row.level == finding.level
    weighed = (weight_of(finding) if unweighed else row.weight or 0) if row.active else 0
    for column, value in asdict(finding).items():
        setattr(row, column, value)
    row.active = True
    row.pattern = f"{row.detector}:{row.subject or ''.join(row.parameters[:1])}"[:_LONGEST_PATTERN]
    db.add(row)
    if weight_of(finding) > max(weighed, LIGHTEST_QUEUED) and row.lane != detectors.Lane.RECORD:
        db.flush()
        jobs.enqueue(db, JobKind.ANNOUNCE, row.id)


def as_found(row: Any) -> detectors.Finding:
    """Return a stored finding as its detector reported it."""
    return detectors.Finding(**{name: getattr(row, name) for name in FIELDS})


def findings_by_flight(
    db: Session, detector: str, flight_ids: list[int]
) -> dict[int, list[Finding]]:
    """Return a detector's active findings on these flights, by flight id."""
    query = select(Finding).where(Finding.detector == detector, Finding.active)
    found = defaultdict(list)
    for finding in db.scalars(query.where(Finding.flight_id.in_(flight_ids)).order_by(Finding.id)):
        found[finding.flight_id].append(finding)
    return found
