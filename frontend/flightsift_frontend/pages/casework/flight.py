"""A flight's page. Each tab has its own address, so a tab is worked out only when it is opened."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field, FiniteFloat

from flightsift.pipeline.registry import DETECTORS
from flightsift.server.archive.flights.models import PURGED, Flight
from flightsift.server.archive.flights.outlines import POSITION, outline_of
from flightsift.server.archive.flights.service import (
    load_recording,
    other_files,
    readable_recording,
)
from flightsift.server.casework.trace_sets.schemas import MOST_TRACES
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.events.service import describe_flight
from flightsift.server.reporting.maps.service import episodes_of
from flightsift_frontend import views
from flightsift_frontend.figures import circuits, maps
from flightsift_frontend.figures.fitting import fitted
from flightsift_frontend.pages.casework import traces
from flightsift_frontend.pages.casework.flight_frame import Choice, frame, subject_of
from flightsift_frontend.rendering import render
from flightsift_frontend.views import events, passes
from flightsift_frontend.views.page import Exhibit, FlightPage

router = APIRouter()
Tab = Literal[
    "evidence",
    "circuits",
    "peers",
    "traces",
    "map",
    "events",
    "sensors",
    "turbulence",
    "weather",
    "data",
]
# How closely a flight's own map follows its track.
_FINE: dict[str, Any] = {"within_m": 4, "most_points": 3000}


class Asked(Choice):
    """The flight page's query.

    `show` names parameters to plot, and `start_s` and `end_s` give the span to zoom in on.
    """

    tab: Tab | None = None
    show: list[str] = Field(default=[], max_length=MOST_TRACES)
    start_s: FiniteFloat | None = None
    end_s: FiniteFloat | None = None


def _tab(asked: Asked, page: FlightPage) -> Tab:
    """Return the tab that the query names, or else the tab that holds what the query asks for."""
    implied: dict[Tab, object] = {
        "events": asked.event,
        "sensors": asked.diagnosis,
        "peers": asked.takeoff or (asked.show and page.approach),
        "traces": asked.show,
    }
    return asked.tab or next((tab for tab, wanted in implied.items() if wanted), "evidence")


def _evidence(page: FlightPage, _asked: Asked) -> dict[str, Any]:
    detector = page.focus.detector if page.focus else "lof"
    if exhibit := views.evidence(page, detector):
        more = views.tab_of(detector)
    else:
        exhibit, more = Exhibit(traces.tab(page, [], None)["figure"], "The whole flight."), "traces"
    return {"figure": fitted(exhibit.figure), "caption": exhibit.caption, "more": more}


def _circuits(page: FlightPage, _asked: Asked) -> dict[str, Any]:
    flight = page.flight
    windows = {a: load_recording(page.blobs, a.window_key) for a in flight.found_approaches}
    return {
        "figure": circuits.figure(windows, page.approach) if windows else None,
        "approaches": events.approach_table(flight, describe_flight(page.db, flight)),
    }


def _peers(page: FlightPage, asked: Asked) -> dict[str, Any]:
    _, extra = traces.plotted(page.blobs, page.flight, asked.show)
    panels = views.panels(replace(page, extra=extra), "peers")
    return traces.picker(page, asked.show) | {"panels": panels}


def _traces(page: FlightPage, asked: Asked) -> dict[str, Any]:
    start_s, end_s = asked.start_s, asked.end_s
    zoom = None if start_s is None or end_s is None else (start_s, end_s)
    return traces.tab(page, asked.show, zoom)


def _map(page: FlightPage, _asked: Asked) -> dict[str, Any]:
    flight = page.flight
    recording = readable_recording(page.blobs, flight, POSITION)
    outline = outline_of(recording, flight.start_s, flight.end_s, **_FINE)
    others = [outline_of(e.recording, *e.their_span, **_FINE) for e in passes.passed_by(page)]
    episodes = episodes_of(page.db, [flight.id])
    return {"figure": maps.of_flight(flight, outline, episodes, others) if outline else None}


_TABS = {
    "evidence": _evidence,
    "circuits": _circuits,
    "peers": _peers,
    "traces": _traces,
    "map": _map,
    "weather": lambda _page, _asked: {},
    "data": lambda page, _asked: {"other_files": other_files(page.db, page.flight)},
}


@router.get("/flights/{flight_id}")
def flight(
    request: Request, flight_id: PathId, asked: Annotated[Asked, Query()], db: Db, blobs: BlobStore
) -> Response:
    """Show one tab of a flight's page."""
    subject = subject_of(db, blobs, get(db, Flight, flight_id), asked)
    page, tab = subject.page, _tab(asked, subject.page)
    own: dict[str, Any]
    if page.flight.purged:
        template, own = (
            "purged",
            {"message": PURGED, "panel": events.panel(page, DETECTORS["events"])},
        )
    elif tab in _TABS:
        template, own = tab, _TABS[tab](page, asked)
    else:
        template, own = "panels", {"panels": views.panels(page, tab)}
    return render(request, f"casework/flight/{template}.html", **frame(subject, asked, tab), **own)
