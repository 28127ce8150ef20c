"""What an aircraft's engines read on each of its latest flights. It needs no baseline."""

from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.analysis.measurements.models import Measurement
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.privacy import is_withheld

_MOST_FLIGHTS = 200
_TRENDED = [
    *(
        "oil_pressure_at_power",
        "least_oil_pressure",
        "most_oil_temperature",
        "most_egt",
        "most_cht",
    ),
    *("most_vibration", "low_voltage"),
]


@dataclass(frozen=True)
class Readings:
    """One flight's measurements by key. Each is that of the engine which read worst."""

    flight_id: int
    started_at: datetime | None
    values: dict[str, float] = field(default_factory=dict)


def readings_of(db: Session, aircraft: Aircraft) -> list[Readings]:
    """Return the engine readings of an aircraft's latest flights, oldest first as far as the reader
    may know their order.
    """
    dated = not is_withheld(aircraft, aircraft.fleet_id)
    latest = select(Flight.id, Flight.started_at).where(Flight.aircraft_id == aircraft.id)
    rows = db.execute(latest.order_by(*ordering.newest_first(db)).limit(_MOST_FLIGHTS)).all()
    found = {i: Readings(i, at if dated else None) for i, at in reversed(rows)}
    query = select(Measurement.flight_id, Measurement.key, Measurement.value)
    query = query.where(Measurement.flight_id.in_(found), Measurement.key.in_(_TRENDED))
    for flight_id, key, value in sorted(db.execute(query), key=lambda row: _TRENDED.index(row.key)):
        found[flight_id].values[key] = value
    if any("oil_pressure_at_power" in each.values for each in found.values()):
        for each in found.values():  # at idle it follows the throttle
            each.values.pop("least_oil_pressure", None)
    return list(found.values())
