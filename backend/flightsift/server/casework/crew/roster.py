"""Import and remove rosters, and let a gatekeeper settle who flew. Changes commit."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import cache

import airportsdata
from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from flightsift.formats.records.moments import zone_named
from flightsift.formats.records.roster import RosterEntry, read_roster
from flightsift.formats.records.rows import BadRowError
from flightsift.segmentation.airports import bundled_airports
from flightsift.server.archive.aircraft.tails import Tails
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.casework.crew import matching
from flightsift.server.casework.crew.matching import Match
from flightsift.server.casework.crew.models import CrewDecision, Duty, DutyMember
from flightsift.server.casework.crew.schemas import DecisionIn, MatchOut, RosterFileIn, RosterOut
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.record_imports import ImportOut, naming, outcome
from flightsift.server.core.schemas import Paging, Rows
from flightsift.server.core.storage.database import in_batches

_TRIED_FOR_THE_ZONE = 100


def import_roster(db: Session, file: RosterFileIn, data: bytes) -> ImportOut:
    with naming(file):
        records = read_roster(data, zone_named(file.zone) if file.zone else None, file.day_first)
    tails, entries = Tails(db), []
    for place, entry in records.items:
        try:
            entries.append((tails.find(entry.tail).id, entry))
        except BadRowError as error:
            records.problems.append((place, str(error)))
    duties = store_duties(db, file.name, entries)
    db.commit()
    earliest = sorted(duties, key=lambda duty: duty.starts_at)[:_TRIED_FOR_THE_ZONE]
    if hours := _better_shift(db, earliest):
        records.notes.append(
            f"These duties fit the flights much better {abs(hours)} h "
            f"{'later' if hours > 0 else 'earlier'}. If the time zone was wrong, remove this file "
            "below, and import it again."
        )
    return outcome(file, records, len(duties))


def store_duties(
    db: Session, source: str, entries: Sequence[tuple[int, RosterEntry]]
) -> list[Duty]:
    """Each entry comes with its aircraft's id. It replaces that aircraft's duty of that start."""
    if not entries:
        return []
    starts = [entry.starts_at for _, entry in entries]
    covered = Duty.starts_at.between(min(starts), max(starts))
    query = select(Duty).where(covered, Duty.aircraft_id.in_({i for i, _ in entries}))
    known = {(duty.aircraft_id, duty.starts_at): duty for duty in db.scalars(query)}
    stored = {}
    for aircraft_id, entry in entries:
        key = aircraft_id, entry.starts_at
        duty = stored[key] = known.setdefault(key, Duty(aircraft_id=key[0], starts_at=key[1]))
        duty.ends_at, duty.source = entry.ends_at, source
        duty.departure, duty.arrival = _airport(entry.departure), _airport(entry.arrival)
        members = {member.code: member for member in duty.members}
        duty.members = [members.get(code) or DutyMember(code=code) for code in entry.crew]
    db.add_all(stored.values())
    return list(stored.values())


@cache
def _icao_by_iata() -> dict[str, str]:
    return {code: airport["icao"] for code, airport in airportsdata.load("IATA").items()}


def _airport(code: str | None) -> str | None:
    """Return the code that flights go by. One that is unknown says nothing for or against."""
    if code is None:
        return None
    known = (each for each in (_icao_by_iata().get(code), code, f"K{code}") if each)
    return next(filter(bundled_airports().knows, known), None)


def _better_shift(db: Session, duties: Sequence[Duty]) -> int:
    """Return the hours by which a wrong zone seems to have moved these duties, or 0."""
    if not duties:
        return 0
    own, starts = defaultdict(list), [duty.starts_at for duty in duties]
    for duty in duties:
        own[duty.aircraft_id].append(duty)
    around = Flight.started_at.between(min(starts) - timedelta(1), max(starts) + timedelta(1))
    flights = matching.dated_flights(db, Flight.aircraft_id.in_(own), around)

    def covered(hours: int) -> float:
        shift = timedelta(hours=hours)
        shares = (max(matching.share(f, d, shift) for d in own[f.aircraft_id]) for f in flights)
        return sum(share for share in shares if share >= matching.COVERED)

    best = max(sorted(range(-14, 15), key=abs), key=covered)
    return best if covered(best) >= 1.5 * covered(0) + 2 else 0


def list_rosters(db: Session) -> list[RosterOut]:
    first, last = func.min(Duty.starts_at).label("first"), func.max(Duty.starts_at).label("last")
    query = select(Duty.source, func.count().label("duties"), first, last).group_by(Duty.source)
    return [
        RosterOut.model_validate(r) for r in db.execute(query.order_by(last.desc(), Duty.source))
    ]


def remove_roster(db: Session, source: str) -> None:
    if not (ids := db.scalars(select(Duty.id).where(Duty.source == source)).all()):
        raise NotFoundError("No duty is from a file of that name.")
    for some in in_batches(ids):
        db.execute(delete(Duty).where(Duty.id.in_(some)))
    db.commit()


def described(flight: Flight, match: Match) -> MatchOut:
    more = {"flight": flight, "crew": match.crew, "duty_id": match.duty and match.duty.id}
    return MatchOut.model_validate(vars(match) | more)


def month_of_matches(db: Session, month: str) -> dict[int, Match]:
    return matching.matches(db, matching.dated_flights(db, Flight.month == month))


def to_settle(db: Session, found: dict[int, Match], paging: Paging) -> Rows[MatchOut]:
    """List the doubtful matches, and after them those that were decided."""
    ids = [i for i in found if found[i].doubt] + [i for i in found if found[i].decided]
    page = ids[paging.offset : paging.offset + paging.limit]
    flights = flights_by_id(db, page)
    return Rows(
        [described(flights[i], found[i]) for i in page], len(ids), paging.limit, paging.offset
    )


def decide(db: Session, flight: Flight, wanted: DecisionIn) -> MatchOut:
    def stored() -> dict[str, int | None]:
        match = matching.match_of(db, flight.id)
        return {"duty_id": match.duty.id if match.duty else None} if match.decided else {}

    def in_words(duty_id: int | None) -> str:
        duty = db.get(Duty, duty_id) if duty_id else None
        return f"the duty from {duty.starts_at:%H:%M} UTC" if duty else "none of the duties"

    duty_id = merged(db, wanted, stored, pressed="duty_id", describe=in_words).duty_id
    if duty_id and duty_id not in [duty.id for duty in matching.match_of(db, flight.id).candidates]:
        raise FlightsiftError("Choose one of the duties near this flight.")
    db.merge(CrewDecision(flight_id=flight.id, duty_id=duty_id))
    db.commit()
    db.expire_all()
    return described(flight, matching.match_of(db, flight.id))
