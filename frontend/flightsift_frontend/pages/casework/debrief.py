"""A flight's debrief: for paper, and for its crew."""

from typing import Any

from fastapi import APIRouter, Request, Response

from flightsift.detectors import MARKED
from flightsift.segmentation.altitudes import ALTITUDES, best_altitude
from flightsift.server.analysis.findings.models import DISMISSED
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.archive.weather.reports import covered_weather
from flightsift.server.casework.cases import service as cases
from flightsift.server.casework.reviews.queue import list_queue
from flightsift.server.casework.reviews.schemas import QueueFilter
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.events.service import describe_flight
from flightsift_frontend.figures import timeline
from flightsift_frontend.figures.style import Labels
from flightsift_frontend.rendering import render
from flightsift_frontend.views.events import approach_table

router = APIRouter()


def debrief_of(db: Db, blobs: Blobs, flight: Flight, for_crew: bool) -> dict[str, Any]:
    """Return the context of the template casework/debrief_body.html.

    A debrief `for_crew` has nothing that officers wrote or dismissed, and its chart has no links.
    """
    figure = None
    if not flight.purged:
        recording = load_recording(blobs, flight.recording.blob_key, [*ALTITUDES, "airspeed"])
        altitude, speeds = best_altitude(recording), list(filter(None, [recording.get("airspeed")]))
        figure = altitude and timeline.figure(flight, None, altitude, speeds, Labels([]))
    entries = list_queue(db, QueueFilter(verdict="all", flight_id=flight.id, limit=500)).items
    if for_crew:
        entries = [
            each
            for each in entries
            if each.finding.active and each.finding.detector != MARKED
            if not (each.review and each.review.verdict in DISMISSED)
        ]
        if figure:
            del figure["layout"]["meta"]["sharper"]
            figure["data"] = [trace | {"customdata": None} for trace in figure["data"]]
    measured = describe_flight(db, flight)
    return {
        "flight": flight,
        "for_crew": for_crew,
        "figure": figure,
        "entries": entries,
        "measured": measured,
        "approaches": approach_table(flight, measured),
        "weather": covered_weather(db, flight),
    }


@router.get("/flights/{flight_id}/debrief")
def debrief(request: Request, flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Show a flight's debrief, for printing."""
    flight = get(db, Flight, flight_id)
    shown = debrief_of(db, blobs, flight, for_crew=False)
    return render(request, "casework/debrief.html", case=cases.describe(db, flight), **shown)
