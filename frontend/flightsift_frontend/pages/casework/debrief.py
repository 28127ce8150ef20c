"""A flight's replay, and its debrief."""

from fastapi import APIRouter, Request, Response

from flightsift.segmentation.track import ALTITUDES, best_altitude
from flightsift.server.analysis.events.service import describe_flight
from flightsift.server.archive.flights.models import PURGED, Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.casework.cases import feedback
from flightsift.server.casework.cases import service as cases
from flightsift.server.casework.reviews.queue import list_queue
from flightsift.server.casework.reviews.schemas import QueueFilter
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, Id, PathId
from flightsift_frontend.figures import replay as figures
from flightsift_frontend.figures import timeline
from flightsift_frontend.figures.style import Labels
from flightsift_frontend.rendering import render
from flightsift_frontend.views.events import approach_table

router = APIRouter()


def _path(blobs: BlobStore, flight: Flight, approach: Approach | None) -> figures.Path:
    if flight.purged:
        raise NotFoundError(PURGED)
    if approach:
        window = load_recording(blobs, approach.window_key)
        return figures.of_approach(window, approach.as_found().runway)
    recording = load_recording(blobs, flight.recording.blob_key, figures.PARAMETERS)
    return figures.of_flight(recording, flight.start_s, flight.end_s)


@router.get("/flights/{flight_id}/replay")
def replay(
    request: Request,
    flight_id: PathId,
    db: Db,
    blobs: BlobStore,
    approach: Id | None = None,
    overlay: Id | None = None,
) -> Response:
    """Of one approach, with another laid over it; or else of the whole flight."""
    flight = get(db, Flight, flight_id)
    chosen = next((each for each in flight.approaches if each.id == approach), None)
    if approach and not chosen:
        raise NotFoundError(f"Flight {flight.id} has no approach {approach}.")
    other = get(db, Approach, overlay) if overlay and chosen else None
    paths = [_path(blobs, flight, chosen), *([_path(blobs, other.flight, other)] if other else [])]
    similar = [each["approach"] for each in feedback.similar(db, chosen)] if chosen else []
    offered = [*([other] if other else []), *similar, *flight.approaches]
    return render(
        request,
        "casework/replay.html",
        flight=flight,
        approach=chosen,
        other=other,
        others=[each for each in dict.fromkeys(offered) if each is not chosen],
        samples=[path.as_json() for path in paths],
        track=figures.track(paths, chosen is not None),
        profile=figures.profile(paths, chosen is not None),
        traces=figures.traces(paths, chosen is not None),
    )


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
