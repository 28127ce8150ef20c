"""Find the latest tracks and episodes that a filter of flights asks for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session, undefer

from flightsift.detectors import Lane
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.reporting.search import service as search
from flightsift.triage import rules
from flightsift.triage.rules import Priority

MOST_TRACKS = 100
# Episodes are taken from so many of the latest flights that have one.
MOST_FLIGHTS = 1000


@dataclass(frozen=True)
class PlacedEpisode:
    flight_id: int
    finding_id: int
    headline: str
    latitude: float
    longitude: float
    priority: Priority


def latest_tracks(db: Session, wanted: FlightFilter) -> list[Flight]:
    """Return the latest flights that match a filter, leaving out any with no track."""
    query = search.matching(db, wanted, Flight).options(undefer(Flight.outline))
    return [flight for flight in db.scalars(query.limit(MOST_TRACKS)) if flight.outline]


def latest_episodes(db: Session, wanted: FlightFilter) -> list[PlacedEpisode]:
    """Return the episodes of the latest flights that match a filter, with their positions.

    Unless a kind or a lane is asked for, only safety episodes count, since a fault has no place.
    """
    if not (wanted.lane or wanted.episode):
        wanted = wanted.model_copy(update={"lane": Lane.SAFETY})
    conditions, flights = search.episode_conditions(wanted), search.matching(db, wanted, Flight.id)
    if not wanted.episode:
        # Many flights have an episode, so going back from the newest beats listing them all.
        own = rating.episodes(StoredEpisode.flight_id).where(StoredEpisode.flight_id == Flight.id)
        others = wanted.model_copy(update={"lane": None, "priority": None})
        flights = search.matching(db, others, Flight.id).where(own.where(*conditions).exists())
    return episodes_of(db, db.scalars(flights.limit(MOST_FLIGHTS)).all(), *conditions)


def episodes_of(db: Session, flight_ids: Sequence[int], *conditions: Any) -> list[PlacedEpisode]:
    """Return these flights' episodes that have a position and meet the conditions."""
    names = "flight_id", "finding_id", "headline", "latitude", "longitude"
    query = rating.episodes(*(getattr(StoredEpisode, name) for name in names), rating.tier())
    query = query.where(StoredEpisode.flight_id.in_(flight_ids), *conditions)
    rows = db.execute(query.where(StoredEpisode.latitude.is_not(None)).order_by("finding_id"))
    return [
        PlacedEpisode(flight_id, finding_id, headline, north, east, rules.PRIORITIES[tier])
        for flight_id, finding_id, headline, north, east, tier in rows
    ]
