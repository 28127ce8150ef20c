"""Compare every event's rate between two periods, or two groups of flights."""

from collections import Counter
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.server.analysis.measurements.models import Measurement, RaisedEvent
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.reporting.search.service import at_place
from flightsift.server.reporting.trends import service
from flightsift.server.reporting.trends.chance import judge
from flightsift.server.reporting.trends.schemas import (
    ComparisonFilter,
    ComparisonOut,
    DifferenceOut,
    Group,
    RateOut,
)


def _rates(db: Session, group: Group, fleets: list[Fleet], severity: int) -> dict[str, RateOut]:
    """Return the rate of each event that the group's flights are monitored for."""
    query: Any = select(Fleet.id, Measurement.key, func.count()).select_from(Measurement)
    query = service.within(query.join(Flight, Flight.id == Measurement.flight_id), fleets, group)
    query = query.where(*at_place(Measurement.airport, group.airport))
    query = query.group_by(Fleet.id, Measurement.key)
    measured = Counter({(fleet, key): number for fleet, key, number in db.execute(query)})
    query = query.join(RaisedEvent, RaisedEvent.measurement_id == Measurement.id)
    query = query.where(RaisedEvent.worst, RaisedEvent.severity >= severity)
    rows = db.execute(query.add_columns(RaisedEvent.key).group_by(RaisedEvent.key))
    raised = Counter({(fleet, key, event): number for fleet, key, number, event in rows})
    found = {}
    for key, defined in service.events_in(db, fleets).items():
        if total := sum(measured[fleet, event.measured_by] for fleet, event in defined.items()):
            count = sum(raised[fleet, event.measured_by, key] for fleet, event in defined.items())
            filters = service.behind(group, fleets, event=key, severity=severity)
            found[key] = service.rate_of(count, total, {"label": key}, filters)
    return found


def compare(db: Session, wanted: ComparisonFilter) -> ComparisonOut:
    """Compare each event's rate in two groups of flights, the clearest difference first."""
    fleets = [service.fleets_in(db, group) for group in wanted.groups]
    kinds = {fleet.simulated for some in fleets for fleet in some}
    if len(kinds) > 1:
        raise FlightsiftError("Simulated flights are not compared with real ones.")
    a, b = (
        _rates(db, group, some, int(wanted.severity))
        for group, some in zip(wanted.groups, fleets, strict=True)
    )
    keys = [key for key in a if key in b and a[key].count + b[key].count]
    judged = judge([(a[key], b[key]) for key in keys], "two-sided")
    events, differences = service.events_in(db, fleets[0]), []
    for (_, clear), key in sorted(zip(judged, keys, strict=True)):
        event = next(iter(events[key].values()))
        named = {"event": key, "name": event.name, "per": service.PER[event.measure.of]}
        one, two = (
            a[key].model_copy(update={"group": "A"}),
            b[key].model_copy(update={"group": "B"}),
        )
        differences.append(DifferenceOut(**named, a=one, b=two, clear=clear))
    return ComparisonOut(simulated=True in kinds, differences=differences)
