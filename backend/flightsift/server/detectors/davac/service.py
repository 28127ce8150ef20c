"""Ask for diagnoses, and trend an aircraft's score."""

from collections import Counter
from statistics import median

from sqlalchemy import null, select
from sqlalchemy.orm import Session

from flightsift.detectors.davac import DETECTOR, NAME
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.results import service as results
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import PURGED, Flight
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.storage.privacy import is_withheld
from flightsift.server.detectors.davac.hooks import DIAGNOSE
from flightsift.server.detectors.davac.models import Diagnosis
from flightsift.server.detectors.davac.schemas import StretchIn, TrendOut, TrendPointOut

_TRENDED_FLIGHTS = 500
LATEST_FLIGHTS = 5
_RISING_FROM = 2.0


def request_diagnosis(db: Session, flight_id: int, stretch: StretchIn) -> Diagnosis:
    """Queue the diagnosis of a stretch of flight, or return the same one if it exists."""
    flight = get(db, Flight, flight_id)
    if flight.purged:
        raise FlightsiftError(PURGED)
    start_s, end_s = max(stretch.start_s, flight.start_s), min(stretch.end_s, flight.end_s)
    if start_s >= end_s:
        raise FlightsiftError("Choose a stretch that lies in the flight and ends after it starts.")
    baseline = baselines.for_aircraft(db, flight.aircraft, NAME)
    if baseline is None:
        raise FlightsiftError(results.message_of(db, flight, DETECTOR, None))
    asked = {"flight_id": flight.id, "baseline_id": baseline.id, "start_s": start_s, "end_s": end_s}
    take_turn(db)
    if known := db.scalar(select(Diagnosis).filter_by(**asked, error=None).limit(1)):
        return known
    db.add(row := Diagnosis(**asked))
    db.flush()
    jobs.enqueue(db, DIAGNOSE, row.id)
    db.commit()
    return row


def diagnoses(db: Session, flight_id: int) -> list[Diagnosis]:
    """Return a flight's latest diagnoses, the newest first."""
    query = select(Diagnosis).where(Diagnosis.flight_id == flight_id)
    return list(db.scalars(query.order_by(Diagnosis.id.desc()).limit(20)))


def trend(db: Session, aircraft_id: int) -> TrendOut:
    """Return the scores of an aircraft's flights, and any parameter whose score is rising."""
    score = StoredResult.details["score"].as_float()
    level, leading = (StoredResult.details[key].as_string() for key in ("level", "leading"))
    columns = score.label("score"), level.label("level"), leading.label("parameter")
    aircraft = get(db, Aircraft, aircraft_id)
    withheld = is_withheld(aircraft, aircraft.fleet_id)
    when = null().label("started_at") if withheld else Flight.started_at
    query = (
        select(when, StoredResult.flight_id, *columns)
        .select_from(Flight)
        .join(StoredResult)
        .where(Flight.aircraft_id == aircraft_id, StoredResult.detector == NAME)
        .where(score.is_not(None))
        .order_by(*ordering.newest_first(db))
    )
    points = [TrendPointOut.model_validate(r) for r in db.execute(query.limit(_TRENDED_FLIGHTS))]
    latest, earlier = points[:LATEST_FLIGHTS], points[LATEST_FLIGHTS:]
    rising = None
    if len(earlier) >= LATEST_FLIGHTS:
        usual = max(median(point.score for point in earlier), 1)
        if median(point.score for point in latest) >= _RISING_FROM * usual:
            rising = Counter(point.parameter for point in latest).most_common(1)[0][0]
    return TrendOut(flights=points[::-1], rising=rising)
