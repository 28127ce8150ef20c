"""The review queue and the list of flights."""

from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response

from flightsift.server.analysis.findings.service import findings_by_flight
from flightsift.server.analysis.results.service import status
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.casework.cases import service as cases
from flightsift.server.casework.cases.queue import list_cases
from flightsift.server.casework.cases.schemas import CaseFilter
from flightsift.server.casework.reviews import service as reviews
from flightsift.server.casework.reviews.overview import fleet_summaries
from flightsift.server.casework.triage.service import episodes_by_flight, waiting_by_lane
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.accounts.users import reviewers
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import Db
from flightsift.server.reporting.search import service as search
from flightsift_frontend.pages.choices import flight_choices
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/queue")
def queue(
    request: Request, asked: Annotated[CaseFilter, Query()], session: SignedIn, db: Db
) -> Response:
    """Show the review queue.

    Routine flights are left out, unless a filter looks for particular findings or cases.
    """
    sought = asked.level, asked.detector, asked.tag, asked.status, asked.assignee, asked.flight_id
    plain = asked.verdict == "awaiting" and not any((asked.priority, *sought))
    wanted = asked.model_copy(update={"priority": "queued"}) if plain else asked
    summaries = [each for each in fleet_summaries(db) if wanted.fleet_id in (None, each.fleet.id)]
    return render(
        request,
        "casework/queue.html",
        status=status(db),
        wanted=wanted,
        asked=asked,
        exported=urlencode(wanted.model_dump(exclude_defaults=True, exclude={"offset"})),
        lanes=waiting_by_lane(db, wanted.fleet_id),
        starting=[each for each in summaries if each.not_started],
        queue=list_cases(db, wanted),
        choices=flight_choices(db, wanted.fleet_id),
        reviewers=[(user.username, user.username) for user in reviewers(db)],
        tags=[(tag, tag) for tag in cases.tags_in_use(db)],
        saved=cases.saved_filters(db, session.user),
    )


@router.get("/flights")
def flight_list(request: Request, wanted: Annotated[FlightFilter, Query()], db: Db) -> Response:
    """Show the list of flights that match the filters."""
    rows = search.list_flights(db, wanted)
    return render(
        request,
        "casework/flights.html",
        wanted=wanted,
        flights=rows,
        withheld=access_of(db).withheld,
        episodes=episodes_by_flight(db, [flight.id for flight in rows.items]),
        faults=findings_by_flight(db, "nadca", [flight.id for flight in rows.items]),
        verdicts=reviews.approach_verdicts(db, [flight.id for flight in rows.items]),
        choices=flight_choices(db, wanted.fleet_id),
    )
