"""Bring stored findings in line with a detector's latest result, without losing a review."""

from collections.abc import Mapping
from dataclasses import asdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import detectors
from flightsift.analysis.models import Finding
from flightsift.flights.models import Approach

_IDS_PER_QUERY = 5000


def replace(
    db: Session, detector: str, results: Mapping[Approach, detectors.Finding | None]
) -> None:
    """Set each approach's one finding of this detector. None retires it."""
    ids = [approach.id for approach in results]
    stored = {
        finding.approach_id: finding
        for start in range(0, len(ids), _IDS_PER_QUERY)
        for finding in db.scalars(
            select(Finding).where(
                Finding.detector == detector,
                Finding.approach_id.in_(ids[start : start + _IDS_PER_QUERY]),
            )
        )
    }
    for approach, result in results.items():
        row = stored.get(approach.id)
        if row is not None:
            row.active = result is not None
        if result is None:
            continue
        if row is None:
            key = f"approach {approach.number}"
            row = Finding(
                flight_id=approach.flight_id, approach_id=approach.id, key=key, active=True
            )
            db.add(row)
        for column, value in asdict(result).items():
            setattr(row, column, value)
