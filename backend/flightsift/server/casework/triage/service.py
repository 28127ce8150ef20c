"""Read episodes with their priority, and count what the queue holds."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session, aliased

from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.casework.triage.schemas import EpisodeOut
from flightsift.server.core import tallies
from flightsift.triage import rules
from flightsift.triage.rules import LIGHTEST_QUEUED, Priority

_COPIED = ("flight_id", "finding_ids", "lane", "kind", "headline", "weight", "awaiting", "verdict")
_MOST_RECURRENCES = 400


def find_episodes(db: Session, *conditions: Any, limit: int | None = None) -> list[EpisodeOut]:
    """Return the episodes that meet the SQL conditions, with their priorities, the worst first."""
    with_tier = rating.episodes(StoredEpisode, rating.tier().label("tier"))
    rated = with_tier.where(*conditions).subquery()
    query = select(aliased(StoredEpisode, rated), rated.c.tier)
    query = query.order_by(*rating.worst_first(rated.c)).limit(limit)
    rows = db.execute(query.execution_options(populate_existing=True)).all()
    alike = _flights_by_kind(db, {episode.kind for episode, _ in rows if not episode.rarity})
    totals = tallies.read(db, ["total"]) if alike else {}
    faults = _faults(db, {e.item for e, tier in rows if e.item and tier == rules.REVIEW})

    def rarity(episode: StoredEpisode) -> str:
        if episode.rarity or episode.marked:
            return episode.rarity
        seen, flown = alike[episode.fleet_id, episode.kind], totals[episode.fleet_id]["flights"]
        return f"on {seen:,} of this fleet's {flown:,} flights" if flown > 1 else ""

    def recurrences(episode: StoredEpisode) -> dict[int, list[int]]:
        by_flight = faults.get(episode.item or "", {})
        return {other: ids for other, ids in by_flight.items() if other != episode.flight_id}

    return [
        EpisodeOut(
            **{name: getattr(episode, name) for name in _COPIED},
            priority=rules.PRIORITIES[tier],
            rarity=rarity(episode),
            recurs=recurrences(episode),
        )
        for episode, tier in rows
    ]


def episodes_by_flight(db: Session, flight_ids: Collection[int]) -> dict[int, list[EpisodeOut]]:
    """Return the episodes of the given flights, by flight id, the worst first."""
    found = defaultdict(list)
    for episode in find_episodes(db, StoredEpisode.flight_id.in_(flight_ids)):
        found[episode.flight_id].append(episode)
    return found


def _flights_by_kind(db: Session, kinds: Collection[str]) -> dict[tuple[int, str], int]:
    by = StoredEpisode.fleet_id, StoredEpisode.kind
    query = select(*by, func.count(StoredEpisode.flight_id.distinct())).group_by(*by)
    rows = db.execute(query.where(StoredEpisode.kind.in_(kinds))) if kinds else ()
    return {(fleet_id, kind): number for fleet_id, kind, number in rows}


def _faults(db: Session, items: Collection[str]) -> dict[str, dict[int, list[int]]]:
    """Return the ids of the unreviewed findings of each maintenance item, by item and flight."""
    found: dict[str, dict[int, list[int]]] = defaultdict(dict)
    query = select(StoredEpisode.item, StoredEpisode.flight_id, StoredEpisode.finding_ids)
    query = query.where(StoredEpisode.item.in_(items), StoredEpisode.awaiting)
    query = query.where(~StoredEpisode.urgent, StoredEpisode.weight >= LIGHTEST_QUEUED)
    rows = db.execute(query.order_by(StoredEpisode.flight_id)) if items else ()
    for item, flight_id, ids in rows:
        if len(found[item or ""]) < _MOST_RECURRENCES:
            found[item or ""].setdefault(flight_id, []).extend(ids)
    return found


def kinds_in_use(db: Session, fleet_id: int | None) -> list[str]:
    """List the kinds of episode that have occurred in one fleet, or in any fleet."""
    query = select(StoredEpisode.kind).distinct()
    return sorted(db.scalars(query.filter_by(fleet_id=fleet_id) if fleet_id else query))


def waiting_by_lane(db: Session, fleet_id: int | None) -> Counter[str]:
    """Count the queue's flights in each lane, such as safety or maintenance."""
    rows = rating.waiting(*([StoredEpisode.fleet_id == fleet_id] if fleet_id else []))
    query = select(rows.c.lane, func.count(rows.c.flight_id.distinct())).group_by(rows.c.lane)
    return Counter({row[0]: row[1] for row in db.execute(query)})


def waiting_by_fleet(db: Session) -> Counter[tuple[int, Priority]]:
    """Count the queue's flights by fleet id and priority."""
    rows = rating.waiting()
    return _by_priority(db, select(rows.c.fleet_id, rows.c.flight_id, rows.c.tier))


def priorities_among(db: Session, flight_ids: Any) -> Counter[tuple[int, Priority]]:
    """Count the given flights that have an episode, reviewed or not, by fleet id and priority."""
    columns = StoredEpisode.fleet_id, StoredEpisode.flight_id, rating.tier().label("tier")
    return _by_priority(db, rating.episodes(*columns).where(columns[1].in_(flight_ids)))


def _by_priority(db: Session, rated: Any) -> Counter[tuple[int, Priority]]:
    rows = rated.subquery()
    worst = select(rows.c.fleet_id, func.min(rows.c.tier).label("tier"))
    flights = worst.group_by(rows.c.fleet_id, rows.c.flight_id).subquery()
    counted = db.execute(select(flights, func.count()).group_by(*flights.c))
    return Counter({(fleet, rules.PRIORITIES[tier]): number for fleet, tier, number in counted})
