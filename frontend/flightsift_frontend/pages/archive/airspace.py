"""Import airspace, draw the office's own areas, and choose the areas that a fleet watches."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.server.archive.airspace import lookup
from flightsift.server.archive.airspace.drawing import area_to_change
from flightsift.server.archive.airspace.schemas import AreaFilter
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.archive.squares.service import may_change_for_all
from flightsift.server.core.schemas import Id
from flightsift.server.core.web import Db
from flightsift.server.reporting.maps.service import latest_tracks
from flightsift.world.airspace import Kind
from flightsift.world.box import Box
from flightsift_frontend.figures.airspace import to_draw_on
from flightsift_frontend.pages.choices import all_fleets
from flightsift_frontend.rendering import render

router = APIRouter()
_TRACKS_SHOWN = 20
_AROUND_DEG = 0.2
_INHABITED = Box(-50, -150, 65, 170)


class Listed(AreaFilter):
    """The list's query. Its pages are long, so that a search's areas can be ticked at once."""

    limit: Annotated[int, Query(ge=1, le=500)] = 250


@router.get("/airspace")
def airspace(request: Request, db: Db, area: Id | None = None) -> Response:
    """Show the airspace files, and the map on which an area is drawn. `area` is one to change.

    The map opens on that area, or else where the latest flight ended.
    """
    editing = area_to_change(db, area) if area else None
    flights = latest_tracks(db, FlightFilter())[:_TRACKS_SHOWN]
    outlines, home = [flight.outline for flight in flights if flight.outline], _INHABITED
    if editing:
        home = editing.box
    elif outlines:
        _, north, east = outlines[0][-1][-1]
        home = Box(north - _AROUND_DEG, east - _AROUND_DEG, north + _AROUND_DEG, east + _AROUND_DEG)
    return render(
        request,
        "archive/airspace.html",
        figure=to_draw_on(outlines, home),
        editing=editing,
        own=lookup.list_areas(db, AreaFilter(kind=Kind.OWN, limit=500)).items,
        files=lookup.list_files(db),
        fleets={fleet.id: fleet.name for fleet in all_fleets(db)},
        for_all=may_change_for_all(db),
    )


@router.get("/airspace/areas")
def areas(request: Request, asked: Annotated[Listed, Query()], db: Db) -> Response:
    """Show the areas, each with a tick box for whether entering it is an event for a fleet."""
    fleets = {fleet.id: fleet.name for fleet in all_fleets(db)}
    wanted = asked.model_copy(update={"fleet_id": asked.fleet_id or next(iter(fleets), None)})
    return render(
        request,
        "archive/areas.html",
        wanted=wanted,
        areas=lookup.list_areas(db, wanted),
        fleets=fleets,
        kinds=list(map(str, Kind)),
    )
