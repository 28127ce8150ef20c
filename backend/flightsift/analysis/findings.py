"""Bring stored findings in line with a detector's latest result, without losing a review."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import detectors
from flightsift.analysis.models import Finding
from flightsift.flights.models import Approach

_IDS_PER_QUERY = 5000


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
                active=True,
            )
            for column, value in asdict(result).items():
                setattr(row, column, value)
            db.add(row)
