"""A flight's replay: its page, and the scene that the page then fetches."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import FiniteFloat
from sqlalchemy import select

from flightsift.server.archive.airports.service import current_airports
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import PURGED, Approach, Flight
from flightsift.server.casework.cases import feedback
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.schemas import Id
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift_frontend.pages.casework.flight_frame import Choice, frame, subject_of
from flightsift_frontend.rendering import render
from flightsift_frontend.replay.scene import scene
from flightsift_frontend.views.page import FlightPage

router = APIRouter()
_LATEST_OFFERED = 20
_LEAD_IN_S, _FINAL_S = 15, 75


class Asked(Choice):
    """The replay's query.

    `t` is the second of the recording to open at, and `overlay` is the id of another approach to
    show.
    """

    overlay: Id | None = None
    t: FiniteFloat | None = None
    view: Literal["chase", "tower", "side"] = "chase"


def _opening_s(page: FlightPage) -> float:
    """Return a moment just before the finding, or on the chosen approach's final."""
    if page.focus:
        return page.focus.start_s - _LEAD_IN_S
    return page.approach.touchdown_s - _FINAL_S if page.approach else page.flight.start_s


def _offered(db: Db, approach: Approach, overlay: Approach | None) -> dict[str, list[Approach]]:
    """Return the approaches that can be laid over an approach, under headings, each once."""
    same_runway = Approach.airport == approach.airport, Approach.runway == approach.runway
    latest = select(Approach).join(Flight).where(*same_runway).order_by(*ordering.newest_first(db))
    simulated = approach.flight.aircraft.fleet.simulated
    groups: dict[str, list[Approach]] = {
        "This flight": approach.flight.found_approaches,
        "Most like it": [each["approach"] for each in feedback.similar(db, approach)],
        "Latest on this runway": [
            each
            for each in db.scalars(latest.order_by(Approach.number).limit(_LATEST_OFFERED))
            if each.flight.aircraft.fleet.simulated == simulated
        ],
        "Chosen": [overlay] if overlay else [],
    }
    seen = {approach}
    for title, group in groups.items():
        groups[title] = [each for each in group if each not in seen and not each.flight.purged]
        seen.update(group)
    return {title: group for title, group in groups.items() if group}


@router.get("/flights/{flight_id}/replay")
def replay(
    request: Request, flight_id: PathId, asked: Annotated[Asked, Query()], db: Db, blobs: BlobStore
) -> Response:
    """Show the replay tab of a flight."""
    subject = subject_of(db, blobs, get(db, Flight, flight_id), asked)
    page, overlay = subject.page, get(db, Approach, asked.overlay) if asked.overlay else None
    if page.flight.purged or (overlay and overlay.flight.purged):
        raise NotFoundError(PURGED)
    return render(
        request,
        "casework/flight/replay.html",
        **frame(subject, asked, "replay"),
        opening_s=_opening_s(page) if asked.t is None else asked.t,
        view=asked.view,
        overlay=overlay,
        offered=_offered(db, page.approach, overlay) if page.approach else {},
    )


@router.get("/flights/{flight_id}/scene")
def replay_scene(
    flight_id: PathId, asked: Annotated[Asked, Query()], db: Db, blobs: BlobStore
) -> Response:
    """Return the JSON that a flight's replay draws."""
    page = subject_of(db, blobs, get(db, Flight, flight_id), asked).page
    overlay = get(db, Approach, asked.overlay) if asked.overlay else None
    return JSONResponse(scene(page, current_airports(db, blobs), overlay))
