"""Count the flights of a month that the programme has, against those that it should have."""

from collections import Counter, defaultdict
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.crew import matching
from flightsift.server.casework.crew.matching import Flown
from flightsift.server.casework.crew.models import Duty, stands
from flightsift.server.core.storage.database import now
from flightsift.server.reporting.programme.schemas import TailCaptureOut
from flightsift.server.reporting.trends.periods import days_of

# A flight from before the month may lead up to its first.
_LOOKED_BACK = timedelta(days=31)


def capture_in(db: Session, fleet_id: int, month: str) -> list[TailCaptureOut]:
    """Count each aircraft's captured and expected flights in a month.

    The roster says what is expected, if it has the aircraft in that month. Otherwise gaps between
    airports do. Only counts are returned, so no crew or day is revealed.
    """
    first, after = (datetime.combine(day, time(), UTC) for day in days_of(month))
    named = select(Aircraft).where(Aircraft.fleet_id == fleet_id, Aircraft.system_id.is_not(None))
    tails = {aircraft.id: aircraft for aircraft in db.scalars(named)}
    around = Flight.started_at.between(first - _LOOKED_BACK, after + matching.NEAR)
    flights = matching.dated_flights(db, Flight.aircraft_id.in_(tails), around)
    due = Duty.aircraft_id.in_(tails), Duty.starts_at >= first, Duty.starts_at < min(after, now())
    duties = db.execute(select(Duty.id, Duty.aircraft_id).where(*due, stands())).all()
    recent = [flight for flight in flights if flight.end >= first - matching.NEAR]
    met = _duties_flown(db, recent) if duties else ()
    rostered = Counter(aircraft_id for _, aircraft_id in duties)
    captured = Counter(aircraft_id for duty_id, aircraft_id in duties if duty_id in met)
    own = defaultdict(list)
    for flight in flights:
        own[flight.aircraft_id].append(flight)
    found = []
    for i, aircraft in sorted(tails.items(), key=lambda each: (each[1].name, each[0])):
        flown, gaps = _continuity([f for f in own[i] if f.start < after], first)
        counts = {"by": "airports", "captured": flown, "expected": flown + gaps}
        if rostered[i]:
            counts = {"by": "roster", "captured": captured[i], "expected": rostered[i]}
        if counts["expected"]:
            about = {"aircraft_id": i, "aircraft": aircraft.name}
            found.append(TailCaptureOut.model_validate(about | counts))
    return found


def _duties_flown(db: Session, flights: list[Flown]) -> set[int]:
    """Return the ids of the duties that these flights match.

    A doubt about the crew does not matter here, if the flight overlaps the duty.
    """
    found = matching.matches(db, flights)
    return {
        match.duty.id
        for flight in flights
        if (match := found[flight.id]).duty
        and (not match.doubt or matching.share(flight, match.duty) > 0)
    }


def _continuity(flights: list[Flown], since: datetime) -> tuple[int, int]:
    """Count the flights since a moment, and how many left from elsewhere than the last landed."""
    gaps = sum(
        bool(last.arrival and this.departure and last.arrival != this.departure)
        for last, this in pairwise(flights)
        if this.start >= since
    )
    return sum(flight.start >= since for flight in flights), gaps
