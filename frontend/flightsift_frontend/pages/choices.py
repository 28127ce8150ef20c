"""What the filters of several pages offer."""

from itertools import chain
from typing import Any

from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.units import symbol
from flightsift.server.archive.aircraft.service import list_aircraft
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.schemas import AircraftFilter
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.core import tallies
from flightsift.server.core.schemas import Paging
from flightsift.server.core.web import Db
from flightsift.server.reporting.search import service as search


def all_fleets(db: Db) -> list[Fleet]:
    """Return the fleets that the user may see, the real fleets first."""
    return fleets.list_fleets(db, Paging(limit=500)).items


def flight_choices(db: Db, fleet_id: int | None) -> dict[str, Any]:
    """Return the fleets, aircraft, airports and months that a filter of flights offers."""
    flown = tallies.read(db, ["flights"], "month")
    months = {month for fleet in flown if fleet_id in (None, fleet) for month in flown[fleet]}
    every = AircraftFilter(limit=500, fleet_id=fleet_id)
    return {
        "fleets": [(fleet.id, fleet.name) for fleet in all_fleets(db)],
        "aircraft": [(one.id, one.name) for one in list_aircraft(db, every).items],
        "airports": [(airport, airport) for airport in search.airports(db)],
        "months": [(month, month) for month in sorted(months - {tallies.UNKNOWN}, reverse=True)],
    }


def parameter_choices(db: Db, fleet_id: int | None) -> list[tuple[str, str]]:
    """Return the key and label of each parameter in the latest flights of one fleet, or of all."""
    found = {}
    ids = [fleet_id] if fleet_id else [fleet.id for fleet in all_fleets(db)]
    latest = (search.matching(db, FlightFilter(fleet_id=i), Flight.id).limit(5) for i in ids)
    flight_ids = list(chain.from_iterable(map(db.scalars, latest)))
    flights = flights_by_id(db, flight_ids)
    for flight in (flights[each] for each in flight_ids if each in flights):
        for each in flight.recording.parameters:
            quantity = CATALOGUE.get(each["name"])
            unit = quantity and (symbol(quantity.unit) or "on is 1")
            label = f"{quantity.label} ({unit})" if quantity else each["source"]
            found[each["name"] or each["source"]] = label
    return sorted(found.items(), key=lambda pair: pair[1].casefold())
