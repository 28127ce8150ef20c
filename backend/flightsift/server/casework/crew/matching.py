"""Match flights to the roster's duties by tail and time, and say when a match is doubtful."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import and_, func, or_, select
from sqlalchemy.orm import Session

from flightsift.formats.records.roster import LONGEST_DUTY
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.crew.models import CrewDecision, Duty, stands
from flightsift.server.core.storage.database import in_batches

# A duty further than this from a flight is not offered for it.
NEAR = timedelta(hours=3)
# Shares of a flight's time. A duty must cover COVERED of the flight, and no other crew's duty may
# cover _RIVALLED of it.
COVERED, _RIVALLED = 0.5, 0.25
_SPANS_AT_ONCE = 200
# An aircraft's id, and a stretch of time.
Span = tuple[int, datetime, datetime]


@dataclass(frozen=True)
class Flown:
    """A dated flight. Its times bypass de-identification, so check access before showing them."""

    id: int
    aircraft_id: int
    start: datetime
    end: datetime
    departure: str | None
    arrival: str | None
    zone_in_doubt: bool = False


@dataclass(frozen=True)
class Match:
    """The duty that a flight was matched to.

    `duty` is the likeliest of the `candidates`. It counts only if there is no `doubt`.
    """

    duty: Duty | None = None
    doubt: str = ""
    candidates: list[Duty] = field(default_factory=list)
    decided: bool = False

    @property
    def crew(self) -> list[str]:
        return self.duty.crew if self.duty and not self.doubt else []


def dated_flights(db: Session, *conditions: Any) -> list[Flown]:
    """Return the flights that have a date and meet the conditions, the earliest first."""
    zone_in_doubt = Flight.zone_in_doubt & Flight.given["started_at"].as_string().is_(None)
    query = select(Flight.id, Flight.aircraft_id, Flight.started_at, Flight.end_s - Flight.start_s)
    query = query.add_columns(Flight.departure, Flight.arrival, zone_in_doubt)
    query = query.where(Flight.started_at.is_not(None), *conditions)
    rows: Any = db.execute(query.order_by(Flight.started_at, Flight.id))
    return [
        Flown(i, aircraft_id, start, start + timedelta(seconds=max(lasted_s, 1)), *rest)
        for i, aircraft_id, start, lasted_s, *rest in rows
    ]


def _merged(spans: Iterable[Span]) -> Iterator[list[Span]]:
    """Widen time spans by NEAR, join an aircraft's spans that lie close, and yield batches."""
    merged: list[Span] = []
    for aircraft_id, start, end in sorted(spans):
        if merged and merged[-1][0] == aircraft_id and start - 4 * NEAR <= merged[-1][2]:
            merged[-1] = aircraft_id, merged[-1][1], max(merged[-1][2], end + NEAR)
        else:
            merged.append((aircraft_id, start - NEAR, end + NEAR))
    return (merged[at : at + _SPANS_AT_ONCE] for at in range(0, len(merged), _SPANS_AT_ONCE))


def flights_near(db: Session, duties: Iterable[Duty]) -> list[Flown]:
    """Find the flights that each duty's aircraft began during the duty or within hours of it."""
    spans = ((d.aircraft_id, d.starts_at, d.ends_at or d.starts_at) for d in duties)
    found: list[Flown] = []
    for some in _merged(spans):
        near = (and_(Flight.aircraft_id == a, Flight.started_at.between(s, e)) for a, s, e in some)
        found += dated_flights(db, or_(*near))
    return found


def _duties_near(db: Session, flights: Iterable[Flown]) -> dict[int, set[Duty]]:
    found = defaultdict(set)
    for some in _merged((each.aircraft_id, each.start, each.end) for each in flights):
        near = (
            and_(
                Duty.aircraft_id == aircraft_id,
                Duty.starts_at.between(start - LONGEST_DUTY, end),
                func.coalesce(Duty.ends_at, Duty.starts_at) >= start,
            )
            for aircraft_id, start, end in some
        )
        for duty in db.scalars(select(Duty).where(or_(*near), stands())):
            found[duty.aircraft_id].add(duty)
    return found


def overlap(flight: Flown, duty: Duty, shift: timedelta = timedelta(0)) -> timedelta:
    """Return how long a flight and a duty overlap. A negative result is the gap between them.

    The duty is first moved by `shift`. A duty with no end is taken to last as long as the flight.
    """
    end = duty.ends_at or duty.starts_at + (flight.end - flight.start)
    return min(flight.end, end + shift) - max(flight.start, duty.starts_at + shift)


def share(flight: Flown, duty: Duty, shift: timedelta = timedelta(0)) -> float:
    """Return the fraction of a flight's time that a duty covers, once moved by `shift`."""
    return overlap(flight, duty, shift) / (flight.end - flight.start)


def _airports_agree(flight: Flown, duty: Duty) -> list[bool]:
    pairs = (flight.departure, duty.departure), (flight.arrival, duty.arrival)
    return [flown == rostered for flown, rostered in pairs if flown and rostered]


def match(flight: Flown, duties: Iterable[Duty]) -> Match:
    """Choose the duty on which a flight was most likely flown, and give any reason for doubt.

    A delayed leg is still recognised by its airports, if no other nearby duty has the same pair.
    """
    near = [duty for duty in duties if overlap(flight, duty) >= -NEAR]
    near.sort(key=lambda duty: (-share(flight, duty), duty.starts_at))
    if not near:
        return Match()
    if flight.zone_in_doubt:
        doubt = "The time zone of its file is not known: answer that under Upload."
        return Match(near[0], doubt, near)
    possible = [duty for duty in near if _airports_agree(flight, duty) != [False, False]]
    if not possible:
        return Match(near[0], "The roster has other airports.", near)
    same_leg = [duty for duty in possible if _airports_agree(flight, duty) == [True, True]]
    if len(same_leg) == 1 and flight.departure != flight.arrival:
        return Match(same_leg[0], "", near)
    best = possible[0]
    rivals = [duty for duty in possible if duty.crew != best.crew]
    if share(flight, best) < COVERED and (rivals or share(flight, best) <= 0):
        return Match(best, "It was flown mostly outside the rostered time.", near)
    if any(share(flight, duty) >= _RIVALLED for duty in rivals):
        return Match(best, "The duties of two crews cover it.", near)
    return Match(best, "", near)


def matches(db: Session, flights: Sequence[Flown]) -> dict[int, Match]:
    """Match each flight to a duty, by flight id. A gatekeeper's decision overrides the rules."""
    duties = _duties_near(db, flights)
    found = {each.id: match(each, duties[each.aircraft_id]) for each in flights}
    for ids in in_batches(list(found)):
        for row in db.scalars(select(CrewDecision).where(CrewDecision.flight_id.in_(ids))):
            duty = _now_in_force(db, row.duty) if row.duty else None
            found[row.flight_id] = Match(duty, "", found[row.flight_id].candidates, True)
    return found


def _now_in_force(db: Session, duty: Duty) -> Duty | None:
    """Return the duty that now holds a duty's aircraft and start, or None if it is cancelled."""
    slot = Duty.aircraft_id == duty.aircraft_id, Duty.starts_at == duty.starts_at
    return db.scalar(select(Duty).where(*slot, stands()))


def match_of(db: Session, flight_id: int) -> Match:
    """Match one flight to a duty of the roster. A flight with no date gets an empty match."""
    return matches(db, dated_flights(db, Flight.id == flight_id)).get(flight_id, Match())
