"""Tie a pilot's account to a crew code, and show the pilot their own flights and no others."""

from collections import defaultdict

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.detectors import Lane
from flightsift.formats.records.roster import crew_code
from flightsift.server.analysis.findings.models import DISMISSED
from flightsift.server.analysis.measurements.limits import flights_of
from flightsift.server.analysis.measurements.models import Measurement
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.casework.crew import matching
from flightsift.server.casework.crew.models import Duty, DutyMember, stands
from flightsift.server.casework.crew.schemas import OwnFlightOut, OwnFlyingOut, PilotIn, SpreadOut
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.casework.triage.service import find_episodes
from flightsift.server.core.accounts.models import Role, User
from flightsift.server.core.accounts.users import list_users
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.storage.privacy import access_of
from flightsift.triage.queue import headline_of
from flightsift.triage.rules import Priority

LATEST_DUTIES = 200
_COMPARED = (
    "stable_height",
    "speed_threshold",
    "most_sink_low",
    "touchdown_distance",
    "touchdown_g",
)
_FLEETS_LATEST_FLIGHTS = 1000
# With fewer approaches by others, the fleet's spread would reveal one colleague's flying.
LEAST_OTHERS = 20


def list_pilots(db: Session) -> list[User]:
    """List the pilots whose fleets all belong to the signed-in gatekeeper.

    Other pilots are left out, because a crew code opens flights in each of a pilot's fleets.
    """
    own = access_of(db).member_of
    return [
        user
        for user in list_users(db)
        if user.role == Role.PILOT
        if own is None or (user.fleet_ids and own.issuperset(user.fleet_ids))
    ]


def set_code(db: Session, user_id: int, wanted: PilotIn) -> User:
    """Set or clear the crew code that ties a pilot's account to the roster, and commit."""
    if (pilot := next((each for each in list_pilots(db) if each.id == user_id), None)) is None:
        raise NotFoundError(f"Your fleets have no pilot {user_id}.")
    code = merged(db, wanted, lambda: {"crew_code": pilot.crew_code or ""}).crew_code
    rostered = select(Duty.id).join(DutyMember).where(DutyMember.code == crew_code(code))
    if code and db.scalar(rostered.limit(1)) is None:
        raise FlightsiftError("No duty on the roster has that code.")
    pilot.crew_code = crew_code(code) or None
    db.commit()
    return pilot


def own_flight(db: Session, pilot: User, flight_id: int) -> Flight:
    """Return a flight that the pilot flew. Raise NotFoundError for any other flight."""
    flight = db.get(Flight, flight_id)
    if flight is None or pilot.crew_code not in matching.match_of(db, flight_id).crew:
        raise NotFoundError(f"You have no flight {flight_id}.")
    return flight


def own_flying(db: Session, pilot: User) -> OwnFlyingOut:
    """Return a pilot's recent flights, and how their approaches compare with their fleets'.

    A flight whose crew is in doubt is left out until a gatekeeper decides who flew it.
    """
    duties = select(Duty).join(DutyMember).where(DutyMember.code == (pilot.crew_code or ""))
    duties = duties.where(stands()).order_by(Duty.starts_at.desc()).limit(LATEST_DUTIES)
    near = sorted(set(matching.flights_near(db, db.scalars(duties))), key=lambda f: (f.start, f.id))
    found = matching.matches(db, near)
    own = [each for each in near if pilot.crew_code in found[each.id].crew]
    flights, headlines = flights_by_id(db, [each.id for each in own]), dict[int, str]()
    told = StoredEpisode.flight_id.in_(flights), StoredEpisode.lane == Lane.SAFETY
    for episode in find_episodes(db, *told, ~StoredEpisode.marked):
        if episode.priority is not Priority.ROUTINE and episode.verdict not in DISMISSED:
            headlines.setdefault(episode.flight_id, episode.headline)
    by_fleet, listed = defaultdict(list), []
    for each in own:
        flight = flights[each.id]
        by_fleet[flight.aircraft.fleet].append(each.id)
        listed.append(
            OwnFlightOut(
                id=each.id,
                aircraft=flight.aircraft.name,
                simulated=flight.aircraft.fleet.simulated,
                started_at=each.start,
                departure=each.departure,
                arrival=each.arrival,
                headline=headlines.get(each.id) or headline_of(flight.unchecked),
            )
        )
    spreads = [each for fleet, ids in by_fleet.items() for each in _spreads(db, fleet, ids)]
    return OwnFlyingOut(flights=listed[::-1], spreads=spreads)


def _spreads(db: Session, fleet: Fleet, own_ids: list[int]) -> list[SpreadOut]:
    latest = flights_of(fleet.id).order_by(*ordering.latest_flown_first())
    ids = {*db.scalars(latest.limit(_FLEETS_LATEST_FLIGHTS)), *own_ids}
    query = select(Measurement.key, Measurement.flight_id, Measurement.number, Measurement.value)
    query = query.where(Measurement.key.in_(_COMPARED), Measurement.flight_id.in_(ids))
    values: dict[str, dict[tuple[int, int], float]] = {key: {} for key in _COMPARED}
    for key, flight_id, number, value in db.execute(query):
        values[key][flight_id, number] = value
    order = {flight_id: place for place, flight_id in enumerate(own_ids)}
    measured = {each for some in values.values() for each in some if each[0] in order}
    approaches = sorted(measured, key=lambda each: (order[each[0]], each[1]))
    found = []
    for key, by_approach in values.items():
        every = list(by_approach.values())
        own = [
            {"place": place, "flight_id": approach[0], "value": by_approach[approach]}
            for place, approach in enumerate(approaches, start=1)
            if approach in by_approach
        ]
        if own and len(every) - len(own) >= LEAST_OTHERS:
            low, median, high = np.percentile(every, [10, 50, 90])
            spread = {"low": low, "median": median, "high": high}
            about = {"fleet": fleet.name, "simulated": fleet.simulated, "key": key, "own": own}
            found.append(SpreadOut.model_validate(about | spread))
    return found
