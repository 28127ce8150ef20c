"""The map of many flights, and the ground beneath every map."""

from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import JSONResponse

from flightsift.server.archive.airports.service import current_airports
from flightsift.server.archive.airspace.lookup import visible_areas
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.archive.terrain.lookup import visible_terrain
from flightsift.server.casework.triage.service import kinds_in_use
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.web import BlobStore, Db
from flightsift.server.reporting.maps import land, service, tiles
from flightsift.server.reporting.trends.schemas import Scope
from flightsift.server.reporting.trends.service import fleets_in
from flightsift.world.box import Box
from flightsift_frontend.figures import maps as figures
from flightsift_frontend.figures import relief
from flightsift_frontend.figures.airspace import AREAS_UP_TO, area_traces
from flightsift_frontend.pages.choices import flight_choices
from flightsift_frontend.rendering import render

router = APIRouter()
Degrees = Annotated[float, Query(ge=-1080, le=1080)]
Step = Annotated[float, Query(gt=0, le=1.2)]
Number = Annotated[int, Path(ge=0, lt=2**22)]


@router.get("/map")
def fleet_map(request: Request, asked: Annotated[FlightFilter, Query()], db: Db) -> Response:
    """Show the map of the latest tracks and episodes that match the filters.

    Simulated flights show only if they are asked for, or if there are no others.
    """
    simulated = any(fleet.simulated for fleet in fleets_in(db, Scope(fleet_id=asked.fleet_id)))
    open_choice = asked.simulated is None and not asked.aircraft_id
    wanted = asked.model_copy(update={"simulated": simulated}) if open_choice else asked
    flights, episodes = service.latest_tracks(db, wanted), service.latest_episodes(db, wanted)
    return render(
        request,
        "reporting/map.html",
        wanted=wanted,
        simulated=wanted.simulated or any(each.aircraft.fleet.simulated for each in flights),
        figure=figures.of_fleet(flights, episodes),
        tracks=len(flights),
        episodes=len(episodes),
        most_tracks=service.MOST_TRACKS,
        most_flights=service.MOST_FLIGHTS,
        choices=flight_choices(db, wanted.fleet_id),
        kinds=[(kind, kind) for kind in kinds_in_use(db, wanted.fleet_id)],
    )


@router.get("/map/ground")
def ground(
    db: Db,
    blobs: BlobStore,
    left: Degrees = -180,
    right: Degrees = 180,
    bottom: Degrees = -180,
    top: Degrees = 180,
    width_px: Annotated[int, Query(ge=1, le=20_000)] = 1000,
) -> Response:
    """Return the coasts, airports, relief and airspace under a view in Web Mercator degrees."""
    if not (right - left > 1e-6 and top > bottom):
        raise FlightsiftError("The view has no area.")
    box = land.Box(figures.latitude_of(bottom), figures.latitude_of(top), left, right)
    layers: dict[str, Any] = figures.ground(box, current_airports(db, blobs), width_px)
    view = Box(box.south, box.west, box.north, box.east)
    size = max(box.width, (box.north - box.south) / 2)
    if size <= relief.RELIEF_UP_TO and (
        terrain := visible_terrain(db, blobs, view, relief.cell_m(view, width_px))
    ):
        layers["relief"] = relief.relief(terrain, view, width_px)
    if size <= AREAS_UP_TO and (areas := visible_areas(db, view)):
        layers["areas"] = area_traces(areas, view, width_px)
    return JSONResponse(layers)


@router.get("/map/elevations")
def elevations(
    db: Db,
    blobs: BlobStore,
    south: Degrees = 0,
    west: Degrees = 0,
    north_step: Step = 0.01,
    east_step: Step = 0.01,
    cells: Annotated[int, Query(ge=1, le=64)] = 1,
) -> Response:
    """Return a square grid of elevations in feet, by rows from the south, for the replay."""
    north, east = south + north_step * np.arange(cells), west + east_step * np.arange(cells)
    box = Box(south, west, float(north[-1]), float(east[-1]))
    terrain = visible_terrain(db, blobs, box, north_step * relief.METRES_PER_DEGREE)
    return JSONResponse(relief.elevations(terrain, north, east))


@router.get("/map/tiles/{z}/{x}/{y}")
def tile(request: Request, z: Annotated[int, Path(ge=0, le=22)], x: Number, y: Number) -> Response:
    """Return a map tile from the configured tile server."""
    content, kind = tiles.fetch(request.app.state.store.settings, z, x, y)
    return Response(content, media_type=kind, headers={"Cache-Control": "private, max-age=86400"})
