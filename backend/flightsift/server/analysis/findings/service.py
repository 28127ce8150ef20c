"""Bring stored findings in line with a detector's latest result, without losing a review."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import detectors
from flightsift.detectors.lof_views import TAKEOFF
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Approach, Takeoff
from flightsift.server.casework.notifications.service import announce

_IDS_PER_QUERY = 5000
_SAME_EPISODE = 0.3
# It is part of a key, and PostgreSQL indexes no more than 2,700 bytes.
_LONGEST_PATTERN = 200


def replace(
    db: Session, detector: str, results: Mapping[Approach, Mapping[str, detectors.Finding]]
) -> None:
    """Set each approach's findings of this detector, by subject, and retire its others."""
    ids = [approach.id for approach in results]
    stored: dict[int | None, dict[str, Finding]] = defaultdict(dict)
    for start in range(0, len(ids), _IDS_PER_QUERY):
        some = Finding.approach_id.in_(ids[start : start + _IDS_PER_QUERY])
        for finding in db.scalars(select(Finding).where(Finding.detector == detector, some)):
            stored[finding.approach_id][finding.subject] = finding
    for approach, by_subject in results.items():
        for subject, old in stored[approach.id].items():
            old.active = subject in by_subject
        for subject, result in by_subject.items():
            row = stored[approach.id].get(subject) or Finding(
                flight_id=approach.flight_id,
                approach_id=approach.id,
                key=f"approach {approach.number}/{subject}".rstrip("/"),
            )
            _set(db, row, result)


def replace_takeoffs(db: Session, results: Mapping[Takeoff, detectors.Finding | None]) -> None:
    query = select(Finding).where(
        Finding.detector == TAKEOFF, Finding.flight_id.in_({each.flight_id for each in results})
    )
    stored = {(row.flight_id, row.key): row for row in db.scalars(query)}
    for takeoff, result in results.items():
        key = f"takeoff {takeoff.number}"
        row = stored.get((takeoff.flight_id, key))
        if result:
            _set(db, row or Finding(flight_id=takeoff.flight_id, key=key), result)
        elif row:
            row.active = False


def replace_episodes(
    db: Session, detector: str, flight_id: int, results: Sequence[detectors.Finding]
) -> None:
    """Set a flight's findings of this detector. One that is much as before keeps its row."""
    query = select(Finding).where(Finding.flight_id == flight_id, Finding.detector == detector)
    unclaimed = list(db.scalars(query.order_by(Finding.id)))
    numbers = itertools.count(len(unclaimed) + 1)
    for result in results:
        row = max(unclaimed, key=lambda old: _likeness(old, result), default=None)
        if row and _likeness(row, result) >= _SAME_EPISODE:
            unclaimed.remove(row)
        else:
            row = Finding(flight_id=flight_id, key=f"episode {next(numbers)}")
        _set(db, row, result)
    for row in unclaimed:
        row.active = False


def _likeness(old: Finding, new: detectors.Finding) -> float:
    """The share of their time that two have in common, if they name the same culprit."""
    if not set(old.parameters[:1]) <= set(new.parameters[:2]):
        return 0.0
    shared = min(old.end_s, new.end_s) - max(old.start_s, new.start_s)
    return (shared + 1) / (max(old.end_s, new.end_s) - min(old.start_s, new.start_s) + 1)


def replace_keyed(
    db: Session,
    detector: str,
    flight_id: int,
    results: Mapping[str, tuple[Approach | None, detectors.Finding]],
) -> None:
    """Set a flight's findings of this detector by their keys, and retire its others."""
    query = select(Finding).where(Finding.flight_id == flight_id, Finding.detector == detector)
    stored = {row.key: row for row in db.scalars(query)}
    for key, (approach, result) in results.items():
        row = stored.pop(key, None) or Finding(flight_id=flight_id, key=key)
        row.approach_id = approach.id if approach else None
        _set(db, row, result)
    for row in stored.values():
        row.active = False


def _set(db: Session, row: Finding, result: detectors.Finding) -> None:
    was_probable = row.active and row.level == detectors.Level.PROBABLE
    for column, value in asdict(result).items():
        setattr(row, column, value)
    row.active = True
    row.pattern = f"{row.detector}:{row.subject or ''.join(row.parameters[:1])}"[:_LONGEST_PATTERN]
    db.add(row)
    if row.level == detectors.Level.PROBABLE and not was_probable:
        announce(db, row)


def findings_by_flight(
    db: Session, detector: str, flight_ids: list[int]
) -> dict[int, list[Finding]]:
    query = select(Finding).where(Finding.detector == detector, Finding.active)
    found = defaultdict(list)
    for finding in db.scalars(query.where(Finding.flight_id.in_(flight_ids)).order_by(Finding.id)):
        found[finding.flight_id].append(finding)
    return found
