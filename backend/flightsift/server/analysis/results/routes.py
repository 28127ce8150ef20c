"""A flight's results, and the state of the background work."""

from fastapi import APIRouter

from flightsift.server.analysis.results import service
from flightsift.server.analysis.results.schemas import ResultOut, StatusOut
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.service import request_analysis
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["analysis"])


@router.get("/flights/{flight_id}/results")
def list_results(flight_id: PathId, db: Db) -> list[ResultOut]:
    """Say whether each flight detector has examined the flight, and why not if it has not."""
    return service.list_results(db, get(db, Flight, flight_id))


@router.post("/fleets/{fleet_id}/analysis", status_code=202)
def analyse_again(fleet_id: PathId, db: Db) -> StatusOut:
    """Queue a fleet's analysis, of its older flights too. What is up to date is left as it is."""
    request_analysis(db, get(db, Fleet, fleet_id).id, older_too=True)
    db.commit()
    return service.status(db)


@router.get("/status")
def status(db: Db) -> StatusOut:
    """Count the files, flights and baselines that are waiting or being worked on."""
    return service.status(db)
