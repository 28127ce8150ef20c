"""Work out the rows of the episodes table from flights' stored findings."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, select

from flightsift import detectors
from flightsift.detectors import Lane, Level
from flightsift.pipeline.registry import titles
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.findings.service import FIELDS, as_found
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.analysis.measurements.models import RaisedEvent
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.outlines import place_at
from flightsift.server.archive.work_log.repairs import Repairs, repair_of
from flightsift.triage.episodes import episodes_of
from flightsift.triage.queue import day_of, facts_of

# An episode's kind and item are indexed, and PostgreSQL indexes no more than 2,700 bytes.
LONGEST_KIND = 200
# An episode is put on the map at its middle, or this long after its start if that is sooner.
_PLACED_WITHIN_S = 30
_FROM_LEAD = ("flight_id", "fleet_id", "month", "pattern", "verdict")


def episode_rows(
    connection: Connection, flight_ids: Sequence[int], awaiting: Collection[int], repairs: Repairs
) -> Iterator[dict[str, Any]]:
    """Group the flights' active findings into episodes, and yield a table row for each episode.

    `awaiting` holds the ids of the findings that await review.
    """
    query = with_latest_review(
        *(Finding.id, Finding.flight_id, Finding.key, Finding.pattern, Review.verdict),
        *(getattr(Finding, name) for name in FIELDS),
        *(Aircraft.fleet_id, Aircraft.system_id, Flight.aircraft_id, Flight.__table__.c.started_at),
        Flight.month,
    )
    by_flight = defaultdict(list)
    for row in connection.execute(query.where(Finding.flight_id.in_(flight_ids), Finding.active)):
        by_flight[row.flight_id].append(row)
    manoeuvres = _manoeuvres(connection, list(by_flight)) if by_flight else {}
    drawn = select(Flight.id, Flight.outline).where(Flight.id.in_(by_flight))
    outlines = {row.id: row.outline for row in connection.execute(drawn)} if by_flight else {}
    for flight_id, rows in by_flight.items():
        found = [(as_found(row), row) for row in sorted(rows, key=lambda row: row.id)]
        row_of = {id(finding): row for finding, row in found}
        episodes = episodes_of([f for f, _ in found], manoeuvres.get(flight_id, ()))
        for place, episode in enumerate(episodes):
            lead = row_of[id(episode.lead)]
            fault = episode.fault if lead.system_id else None
            repair_id = repair_of(lead, repairs) if fault else None
            owner = f"{lead.aircraft_id}/{repair_id}" if repair_id else lead.aircraft_id
            at_s = min((lead.start_s + lead.end_s) / 2, lead.start_s + _PLACED_WITHIN_S)
            latitude, longitude = place_at(outlines[flight_id], at_s) or (None, None)
            yield {
                "latitude": latitude,
                "longitude": longitude,
                "finding_id": lead.id,
                "finding_ids": [row_of[id(finding)].id for finding in episode.findings],
                "place": place,
                "kind": episode.kind(titles())[:LONGEST_KIND],
                "item": fault and f"{owner}:{fault}"[:LONGEST_KIND],
                "repair_id": repair_id,
                "day": day_of(lead.started_at),
                "awaiting": lead.id in awaiting,
                **{name: getattr(lead, name) for name in _FROM_LEAD},
                "headline": episode.headline,
                "rarity": episode.rarity,
                **facts_of(episode),
            }


def _manoeuvres(connection: Connection, ids: Sequence[int]) -> dict[int, list[detectors.Finding]]:
    query = select(RaisedEvent.flight_id, RaisedEvent.key, RaisedEvent.start_s, RaisedEvent.end_s)
    on_record = RaisedEvent.lane == Lane.RECORD, RaisedEvent.start_s.is_not(None)
    found = defaultdict(list)
    for row in connection.execute(query.where(RaisedEvent.flight_id.in_(ids), *on_record)):
        manoeuvre = detectors.Finding("", Level.NORMAL, row.start_s, row.end_s, [], "", 0, row.key)
        found[row.flight_id].append(manoeuvre)
    return found
