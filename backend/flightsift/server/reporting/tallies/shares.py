"""What flights add to the tallies.

A flight's share is its month, its tail, and counts by place. Those at the place WHOLE are tallied
for the whole fleet only; the others by month, by tail and by place.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, select

from flightsift.detectors import Level
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.core.tallies import UNKNOWN, WHOLE, place

# Fleet, what, by, part.
Key = tuple[int, str, str, str]


def entries(fleet_id: int | None, counts: dict[str, Any]) -> Iterator[tuple[Key, int]]:
    """Yield each tally that a flight's share adds to, with the number that it adds."""
    for where, numbers in counts["places"].items() if fleet_id else ():
        parts = {"month": counts["month"], "tail": counts["tail"], "place": where}
        for what, number in numbers.items():
            if where == WHOLE:
                name, _, part = what.partition(" ")
                yield (fleet_id or 0, name, WHOLE, part), number
            else:
                yield from (((fleet_id or 0, what, *each), number) for each in parts.items())


def count(connection: Connection, ids: Sequence[int]) -> dict[int, dict[str, Any]]:
    """Return what each of these flights adds to the tallies, by id.

    Deleted flights are left out.
    """
    flights = select(Flight.id, Aircraft.fleet_id, Flight.aircraft_id, Flight.month, Flight.arrival)
    flights = flights.add_columns(Flight.no_longer_found)
    rows = {r.id: r for r in connection.execute(flights.join(Aircraft).where(Flight.id.in_(ids)))}
    counts: dict[int, dict[str, Counter[str]]] = {i: defaultdict(Counter) for i in rows}
    ids = list(rows)
    for row in (each for each in rows.values() if not each.no_longer_found):
        counts[row.id][WHOLE]["total flights"] = counts[row.id][place(row.arrival)]["flights"] = 1
    approaches = select(Approach.flight_id, Approach.level, Approach.comparable, Approach.airport)
    for each in connection.execute(approaches.where(Approach.flight_id.in_(ids))):
        holds = {
            "total approaches": True,
            "total scored": each.level != Level.UNSCORED,
            "total comparable": each.comparable,
            f"airport {each.airport}": each.airport,
        }
        counts[each.flight_id][WHOLE].update(what for what, does in holds.items() if does)
    at = Measurement.flight_id, Measurement.airport, Measurement.runway, Measurement.key
    for i, airport, runway, key in connection.execute(select(*at).where(at[0].in_(ids))):
        counts[i][place(airport, runway)][f"measured {key}"] += 1
    raised = select(*at, RaisedEvent.key, RaisedEvent.severity).join(RaisedEvent.measurement)
    raised = raised.where(RaisedEvent.flight_id.in_(ids), RaisedEvent.worst)
    for i, airport, runway, *names in connection.execute(raised):
        counts[i][place(airport, runway)][" ".join(["raised", *map(str, names)])] += 1
    facts = Finding.flight_id, Finding.detector, Finding.pattern, Finding.level, Finding.active
    found = with_latest_review(*facts, Review.verdict).where(Finding.flight_id.in_(ids))
    for each in connection.execute(found):
        whole, row = counts[each.flight_id][WHOLE], rows[each.flight_id]
        if each.active:
            for what in ("flagged any", f"flagged {each.detector}"):
                counts[row.id][place(row.arrival)][what] = 1
        if each.verdict:
            whole.update(["total reviewed", f"detector {each.verdict} {each.detector}"])
            whole.update([f"pattern {each.verdict} {each.pattern}"] if each.pattern else [])
        elif each.active:
            whole[f"total awaiting_{each.level}"] += 1
    shares = {}
    for i, row in rows.items():
        share = {"month": row.month or UNKNOWN, "tail": str(row.aircraft_id), "places": counts[i]}
        shares[i] = {"fleet_id": row.fleet_id, "counts": share}
    return shares
