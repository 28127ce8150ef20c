"""Correct a flight or one of its approaches."""

from typing import Any

from fastapi import APIRouter

from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.schemas import FlightDetail
from flightsift.server.casework.corrections import service
from flightsift.server.casework.corrections.schemas import ApproachChange, FlightChange
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId

router = APIRouter(tags=["corrections"])


@router.patch("/flights/{flight_id}", response_model=FlightDetail)
def correct_flight(
    flight_id: PathId, change: FlightChange, session: SignedIn, db: Db, blobs: BlobStore
) -> Any:
    """Correct a flight's aircraft, type, date or departure airport.

    The flight is analysed again and keeps its verdicts. The correction survives if the flight's
    file is read again.
    """
    return service.correct_flight(db, blobs, session.user_id, get(db, Flight, flight_id), change)


@router.patch("/approaches/{approach_id}", response_model=FlightDetail)
def correct_approach(
    approach_id: PathId, change: ApproachChange, session: SignedIn, db: Db, blobs: BlobStore
) -> Any:
    """Correct an approach's airport or runway.

    The last approach's airport is the flight's arrival.
    """
    approach = get(db, Approach, approach_id)
    return service.correct_approach(db, blobs, session.user_id, approach, change)
