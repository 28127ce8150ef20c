"""Fleets and aircraft, with their registrations; the runway list; and one aircraft's record."""

import re
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.detectors.history.shifts import LEAST_FLIGHTS
from flightsift.pipeline.systems import system_of
from flightsift.server.analysis.measurements.engines import readings_of
from flightsift.server.archive.aircraft.service import list_aircraft, others_like
from flightsift.server.archive.airports.service import has_own_runways
from flightsift.server.archive.fleets import service
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.schemas import AircraftFilter
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.archive.mappings.service import examples
from flightsift.server.casework.maintenance import service as maintenance
from flightsift.server.casework.reviews.queue import list_queue
from flightsift.server.casework.reviews.schemas import QueueFilter
from flightsift.server.core.storage.database import get, now
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.davac import service as whole_flight
from flightsift.server.detectors.history import service as history
from flightsift.server.detectors.nadca import service as sensors
from flightsift.server.detectors.stc.monitored import monitored
from flightsift.server.reporting.search.service import list_flights
from flightsift_frontend.figures import engines
from flightsift_frontend.figures import scans as figures
from flightsift_frontend.figures.history import by_flight
from flightsift_frontend.pages.choices import all_fleets
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/fleets")
def fleets(request: Request, wanted: Annotated[AircraftFilter, Query()], db: Db) -> Response:
    """Show the fleets, their aircraft, the column mappings and the runway list."""
    return render(
        request,
        "archive/fleets.html",
        fleets=all_fleets(db),
        aircraft=list_aircraft(db, wanted),
        empty=service.without_aircraft(db),
        mappings=examples(db),
        own_runways=has_own_runways(db),
    )


@router.get("/fleets/{fleet_id}/monitored")
def monitored_parameters(request: Request, fleet_id: PathId, db: Db) -> Response:
    """Show which of a fleet's parameters are monitored."""
    fleet = get(db, Fleet, fleet_id)
    return render(request, "archive/monitored.html", fleet=fleet, monitored=monitored(db, fleet.id))


@router.get("/aircraft/{aircraft_id}")
def aircraft(
    request: Request, aircraft_id: PathId, db: Db, blobs: BlobStore, parameter: str | None = None
) -> Response:
    """Show an aircraft's faults, work log, trends and findings.

    The chart by flight is of the `parameter` asked for, or else of the first that is at fault.
    """
    row = get(db, Aircraft, aircraft_id)
    trend, flown = whole_flight.trend(db, row.id), history.describe(db, blobs, row)
    upkeep, readings = maintenance.describe(db, row), readings_of(db, row)
    keys = [each.key for each in flown.parameters]
    at_fault = (fault.parameter for item in upkeep.items for fault in item.faults)
    wanted = [parameter, *at_fault, *(s.key for s in flown.shifts)]
    charted = next((key for key in [*wanted, "oil_pressure_1", *keys] if key in keys), None)
    its_repairs = [entry for entry in upkeep.log if charted and entry.system == system_of(charted)]
    engine_work = [e for e in upkeep.log if re.match(r"(engine|oil)_\d|electrical", e.system or "")]
    engine_figure = engines.readings(readings)
    return render(
        request,
        "archive/aircraft.html",
        aircraft=row,
        others=others_like(db, row),
        types=service.types_like(db, row.fleet),
        flights=list_flights(db, FlightFilter(aircraft_id=row.id, limit=1)).total,
        checked=len(sensors.recent_landings(db, row.id)),
        record=sensors.sensor_record(db, row.id),
        history=flown,
        least_flights=LEAST_FLIGHTS,
        charted=charted,
        history_figure=charted
        and engines.with_repairs(by_flight(flown, charted), flown.flights, its_repairs),
        engine_figure=engine_figure and engines.with_repairs(engine_figure, readings, engine_work),
        upkeep=upkeep,
        may_log=bool(row.system_id) and access_of(db).identifies(row.fleet_id),
        today=now().date(),
        trend=trend,
        trend_figure=trend.flights and figures.trend(trend.flights),
        findings=list_queue(db, QueueFilter(aircraft_id=row.id, verdict="all", limit=20)),
    )
