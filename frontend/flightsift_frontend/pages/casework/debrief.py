"""A flight's debrief, for paper."""

from fastapi import APIRouter, Request, Response

from flightsift.segmentation.track import ALTITUDES, best_altitude
from flightsift.server.analysis.events.service import describe_flight
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.casework.cases import service as cases
from flightsift.server.casework.reviews.queue import list_queue
from flightsift.server.casework.reviews.schemas import QueueFilter
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift_frontend.figures import timeline
from flightsift_frontend.figures.style import Labels
from flightsift_frontend.rendering import render
from flightsift_frontend.views.events import approach_table

router = APIRouter()


@router.get("/flights/{flight_id}/debrief")
def debrief(request: Request, flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    flight, figure = get(db, Flight, flight_id), None
    if not flight.purged:
        recording = load_recording(blobs, flight.recording.blob_key, [*ALTITUDES, "airspeed"])
        altitude, speed = best_altitude(recording), recording.get("airspeed")
        figure = altitude and timeline.figure(
            flight, None, altitude, [speed] if speed else [], Labels([])
        )
    measured = describe_flight(db, flight)
    return render(
        request,
        "casework/debrief.html",
        flight=flight,
        figure=figure,
        entries=list_queue(db, QueueFilter(verdict="all", flight_id=flight.id, limit=500)).items,
        measured=measured,
        approaches=approach_table(flight, measured),
        case=cases.describe(db, flight),
    )
