"""The aircraft that need maintenance, and those that have stopped sending data."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.maintenance.service import is_open, queued_faults
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.core import tallies
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.privacy import is_withheld, month_of

_LEAST_SILENCE, _FLEET_SILENCE = timedelta(days=14), timedelta(days=30)
# An aircraft is silent after this many of its own mean gaps between flights.
_USUAL_GAPS = 5
# Where only months are known, a whole one must have passed without a flight.
_SILENCE_BY_MONTH = timedelta(days=58)


@dataclass(frozen=True)
class Ailing:
    """An aircraft's kinds of open fault, each with the number of flights that showed it."""

    aircraft: Aircraft
    faults: dict[str, int]


@dataclass(frozen=True)
class Silent:
    """An aircraft that has sent no data lately, or a whole fleet if `aircraft` is None.

    `last` is the start of its last flight.
    """

    fleet: Fleet
    aircraft: Aircraft | None
    last: datetime


def ailing(db: Session, fleets: list[Fleet]) -> list[Ailing]:
    """Return the fleets' aircraft that have open faults, the most often seen fault first."""
    episode = StoredEpisode
    query = queued_faults(Flight.aircraft_id, episode.kind, func.count(Flight.id.distinct()))
    query = query.where(episode.fleet_id.in_([fleet.id for fleet in fleets]), is_open())
    faults: dict[int, list[tuple[str, int]]] = defaultdict(list)
    for aircraft_id, kind, flights in db.execute(query.group_by(Flight.aircraft_id, episode.kind)):
        faults[aircraft_id].append((kind, flights))
    found = [
        Ailing(aircraft, dict(sorted(faults[aircraft.id], key=lambda f: (-f[1], f[0]))))
        for aircraft in db.scalars(select(Aircraft).where(Aircraft.id.in_(faults)))
    ]
    return sorted(found, key=lambda each: (-max(each.faults.values()), each.aircraft.id))


def silent(db: Session, fleets: list[Fleet]) -> list[Silent]:
    """Return the aircraft and fleets that have stopped sending data, the latest to stop first.

    An aircraft is judged by its fleet's last flight, so that old archives raise no false alarm. A
    fleet is judged by today's date.
    """
    start = Flight.started_at
    own = select(start).where(Flight.aircraft_id == Aircraft.id, start.is_not(None))
    ends = (own.order_by(order).limit(1).scalar_subquery() for order in (start, start.desc()))
    query = select(Aircraft, *ends).where(Aircraft.fleet_id.in_([fleet.id for fleet in fleets]))
    by_fleet = defaultdict(list)
    for aircraft, first, last in db.execute(query.order_by(Aircraft.id)):
        if last:
            by_fleet[aircraft.fleet].append((aircraft, first, last))
    flights, found = tallies.read(db, ["flights"], "tail"), []
    for fleet, tails in by_fleet.items():
        by_month = is_withheld(fleet, fleet.id)
        tails = [(one, *map(month_of, span)) for one, *span in tails] if by_month else tails
        latest = max(last for _, _, last in tails)
        if not fleet.simulated and now() - latest > _FLEET_SILENCE + by_month * _FLEET_SILENCE:
            found.append(Silent(fleet, None, latest))
        for aircraft, first, last in tails:
            usual = (last - first) / max(flights[fleet.id][str(aircraft.id)] - 1, 1)
            least = _SILENCE_BY_MONTH if by_month else _LEAST_SILENCE
            if aircraft.system_id and latest - last > max(least, _USUAL_GAPS * usual):
                found.append(Silent(fleet, aircraft, last))
    return sorted(found, key=lambda each: each.last, reverse=True)
