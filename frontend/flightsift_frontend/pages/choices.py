"""What the filters of several pages offer."""

from typing import Any

from flightsift.server.archive.aircraft.service import list_aircraft
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.schemas import AircraftFilter
from flightsift.server.core import tallies
from flightsift.server.core.web import Db
from flightsift.server.reporting.search import service as search


def flight_choices(db: Db, fleet_id: int | None) -> dict[str, Any]:
    flown = tallies.read(db, ["flights"], "month")
    months = {month for fleet in flown if fleet_id in (None, fleet) for month in flown[fleet]}
    every = AircraftFilter(limit=500, fleet_id=fleet_id)
    return {
        "fleets": [(fleet.id, fleet.name) for fleet in fleets.list_fleets(db, every).items],
        "aircraft": [(one.id, one.name) for one in list_aircraft(db, every).items],
        "airports": [(airport, airport) for airport in search.airports(db)],
        "months": [(month, month) for month in sorted(months - {tallies.UNKNOWN}, reverse=True)],
    }
