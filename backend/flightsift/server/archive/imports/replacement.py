"""Put a new reading of a file in the place of the stored one, without losing a review."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from flightsift.detectors import MARKED, Level
from flightsift.server.analysis.events.models import Measured, Measurement
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.sensors.models import SensorCheck
from flightsift.server.analysis.turbulence.models import Encounter, Watch
from flightsift.server.analysis.whole_flight.models import Diagnosis, FlightScan
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import (
    NO_LONGER_FOUND,
    Approach,
    Flight,
    StoredRecording,
    Takeoff,
)
from flightsift.server.archive.imports.rows import Prepared
from flightsift.server.casework.cases.models import CaseNote

RowT = TypeVar("RowT", Flight, Approach)
_SAME_TOUCHDOWN_S = 60


def replace_rows(
    db: Session, stored: StoredRecording, prepared: Prepared, aircraft_id: int
) -> None:
    """Flights and approaches that are found again keep their ids. Those that are not are deleted,
    unless they have a review. Every result is dropped or retired, to be worked out again."""
    old = db.scalars(
        select(Flight).where(Flight.recording_id == stored.id).order_by(Flight.id)
    ).all()
    _forget_results(db, [flight.id for flight in old])
    for column, value in prepared.recording.items():
        setattr(stored, column, value)
    kept = _pair(
        old, prepared.flights, lambda a, b: max(a.start_s, b.start_s) - min(a.end_s, b.end_s), 0
    )
    for new in prepared.flights:
        new.recording_id, new.aircraft_id = stored.id, aircraft_id
        if flight := kept.get(new):
            _replace_flight(db, flight, new)
        else:
            db.add(new)
    for flight in old:
        if flight not in kept.values():
            flight.aircraft_id = aircraft_id
            for approach in list(flight.approaches):
                _retire(db, approach)
            work = (
                select(t.id).where(t.flight_id == flight.id).limit(1) for t in (Review, CaseNote)
            )
            if not any(map(db.scalar, work)):
                db.execute(delete(Flight).where(Flight.id == flight.id))


def _pair(
    old: Sequence[RowT], new: Sequence[RowT], distance: Callable[[RowT, RowT], float], reach: float
) -> dict[RowT, RowT]:
    """The old row for each new one. If only the clock changed, they go in order."""
    pairs: dict[RowT, RowT] = {}
    for a, b in sorted(((a, b) for a in old for b in new), key=lambda pair: distance(*pair)):
        if distance(a, b) < reach and b not in pairs and a not in pairs.values():
            pairs[b] = a
    return dict(zip(new, old, strict=True)) if not pairs and len(old) == len(new) else pairs


def _copy(source: Any, target: Any, *leave: str) -> None:
    for column in {*type(source).__table__.columns.keys()} - {"id", *leave}:
        setattr(target, column, getattr(source, column))


def _replace_flight(db: Session, flight: Flight, new: Flight) -> None:
    old, found = list(flight.approaches), list(new.approaches)
    new.approaches.clear()
    takeoffs = list(new.takeoffs)
    new.takeoffs.clear()
    flight.takeoffs += takeoffs
    _copy(new, flight, "given_airport", "purged")
    kept = _pair(old, found, lambda a, b: abs(a.touchdown_s - b.touchdown_s), _SAME_TOUCHDOWN_S)
    for approach in found:
        approach.level = Level.UNSCORED
        approach.airport = approach.airport or flight.given_airport
        if approach in kept:
            _copy(approach, kept[approach], "flight_id")
        else:
            flight.approaches.append(approach)
    flight.arrival = flight.arrival or flight.given_airport
    for approach in old:
        if approach not in kept.values():
            _retire(db, approach)


def _retire(db: Session, approach: Approach) -> None:
    if db.scalar(select(Review.id).where(Review.approach_id == approach.id).limit(1)):
        approach.comparable, approach.level = False, Level.UNSCORED
        approach.analysis_id = approach.lof = approach.explanation = None
        approach.summary = NO_LONGER_FOUND
    else:
        db.execute(delete(Approach).where(Approach.id == approach.id))


def _forget_results(db: Session, flight_ids: list[int]) -> None:
    touch(db, flight_ids)
    approaches = select(Approach.id).where(Approach.flight_id.in_(flight_ids))
    db.execute(delete(SensorCheck).where(SensorCheck.approach_id.in_(approaches)))
    for table in (FlightScan, Diagnosis, Watch, Encounter, Measured, Measurement, Takeoff):
        db.execute(delete(table).where(table.flight_id.in_(flight_ids)))
    db.execute(
        update(Finding)
        .where(Finding.flight_id.in_(flight_ids), Finding.detector != MARKED)
        .values(active=False)
    )
