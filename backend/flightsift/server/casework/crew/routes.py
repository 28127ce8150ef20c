"""The roster, requests to crews, and a pilot's own flights."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request

from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.crew import matching, pilots, requests, roster, schemas
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.record_imports import ImportOut
from flightsift.server.core.schemas import Page
from flightsift.server.core.site import address_for
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId, csv_body, import_body

router = APIRouter(tags=["crew"])


@router.post("/roster", openapi_extra=csv_body())
async def import_roster(
    request: Request, file: Annotated[schemas.RosterFileIn, Query()], db: Db
) -> ImportOut:
    """Import a roster from a CSV file or a workbook.

    A row replaces or cancels any earlier duty with the same aircraft and start.
    """
    return await import_body(request, file, partial(roster.import_roster, db, file))


@router.get("/roster")
def list_rosters(db: Db) -> list[schemas.RosterOut]:
    """List the imported roster files."""
    return roster.list_rosters(db)


@router.get("/roster/doubts", response_model=Page[schemas.MatchOut])
def list_doubts(wanted: Annotated[schemas.DoubtFilter, Query()], db: Db) -> Any:
    """List a month's flights whose crew is in doubt, then those that a gatekeeper has decided."""
    return roster.to_settle(db, roster.month_of_matches(db, wanted.month), wanted)


@router.get("/flights/{flight_id}/crew")
def get_crew(flight_id: PathId, db: Db) -> schemas.MatchOut:
    """Get who flew a flight, according to the roster."""
    return roster.described(get(db, Flight, flight_id), matching.match_of(db, flight_id))


@router.put("/flights/{flight_id}/crew")
def decide_crew(flight_id: PathId, wanted: schemas.DecisionIn, db: Db) -> schemas.MatchOut:
    """Decide which duty of the roster a flight belongs to."""
    return roster.decide(db, get(db, Flight, flight_id), wanted)


@router.get("/pilots", response_model=list[schemas.PilotOut])
def list_pilots(db: Db) -> Any:
    """List the pilots of your fleets, with their crew codes."""
    return pilots.list_pilots(db)


@router.put("/pilots/{user_id}", response_model=schemas.PilotOut)
def set_crew_code(user_id: PathId, wanted: schemas.PilotIn, db: Db) -> Any:
    """Set or clear the crew code that ties a pilot's account to the roster."""
    return pilots.set_code(db, user_id, wanted)


@router.get("/my-flights")
def own_flying(session: SignedIn, db: Db) -> schemas.OwnFlyingOut:
    """List the flights of your latest 200 duties as a pilot, compared with the fleet's flying."""
    return pilots.own_flying(db, session.user)


@router.post(
    "/flights/{flight_id}/crew-requests", status_code=201, response_model=schemas.RequestOut
)
def ask_crew(flight_id: PathId, wanted: schemas.RequestIn, db: Db) -> Any:
    """Ask a flight's crew a question.

    A gatekeeper passes the question on, and the reply joins the flight's case with no name.
    """
    return requests.ask(db, get(db, Flight, flight_id), wanted.question)


@router.get("/flights/{flight_id}/crew-requests", response_model=list[schemas.RequestOut])
def list_requests(flight_id: PathId, db: Db) -> Any:
    """List the questions that were put to a flight's crew, the latest first."""
    return requests.requests_of(db, get(db, Flight, flight_id).id)


@router.get("/crew-requests")
def list_open_requests(db: Db) -> list[schemas.OpenRequestOut]:
    """List the questions to crews that await a link or a reply, with who flew."""
    return requests.list_open(db)


@router.post("/crew-requests/{request_id}/links", status_code=201)
def new_link(
    request_id: PathId, wanted: schemas.LinkIn, request: Request, db: Db
) -> schemas.CrewLinkOut:
    """Make a link through which one crew member can reply to a question."""
    token, expires_at = requests.new_link(db, request_id, wanted.days)
    return schemas.CrewLinkOut(
        link=address_for(request, f"/reply?token={token}"), expires_at=expires_at
    )


@router.delete("/crew-requests/{request_id}", status_code=204)
def close_request(request_id: PathId, db: Db) -> None:
    """Close a question to a crew. Its links stop working, and any replies are kept."""
    requests.close(db, request_id)
