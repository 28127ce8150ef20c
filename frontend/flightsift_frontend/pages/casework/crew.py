"""The gatekeeper's page of the roster and the requests, and a pilot's own flights."""

from typing import Annotated
from zoneinfo import available_timezones

from fastapi import APIRouter, Query, Request, Response

from flightsift.server.casework.crew import pilots, requests, roster
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.schemas import KnownMonth, Paging
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift_frontend.figures.own_flying import against_the_fleet
from flightsift_frontend.pages.casework.debrief import debrief_of
from flightsift_frontend.pages.choices import flight_choices
from flightsift_frontend.rendering import render

router = APIRouter()
_ZONES = ["UTC", *sorted(z for z in available_timezones() if "/" in z and z[:4] != "Etc/")]


class Asked(Paging):
    month: KnownMonth | None = None


@router.get("/crew")
def crew(request: Request, asked: Annotated[Asked, Query()], db: Db) -> Response:
    """Show the gatekeeper the open requests to crews, the rosters, and a month's matches.

    The default month is the latest that has both flights and duties.
    """
    rosters, months = roster.list_rosters(db), flight_choices(db, None)["months"]
    covered = (
        m for m, _ in months if any(f"{r.first:%Y-%m}" <= m <= f"{r.last:%Y-%m}" for r in rosters)
    )
    month = asked.month or next(covered, None)
    found = roster.month_of_matches(db, month) if month else {}
    return render(
        request,
        "casework/crew.html",
        requests=requests.list_open(db),
        rosters=rosters,
        zones=_ZONES,
        months=months,
        month=month,
        matches=list(found.values()),
        doubts=roster.to_settle(db, found, asked),
        pilots=pilots.list_pilots(db),
    )


@router.get("/my-flights")
def own_flights(request: Request, session: SignedIn, db: Db) -> Response:
    """Show pilots their own flights, and their approaches against the fleet's."""
    flying = pilots.own_flying(db, session.user)
    fleets = {each.fleet: each for each in flying.spreads}
    return render(
        request,
        "casework/own_flights.html",
        flying=flying,
        figures=[
            (first, against_the_fleet([each for each in flying.spreads if each.fleet == name]))
            for name, first in fleets.items()
        ],
        least_others=pilots.LEAST_OTHERS,
    )


@router.get("/my-flights/{flight_id}")
def own_flight(
    request: Request, flight_id: PathId, session: SignedIn, db: Db, blobs: BlobStore
) -> Response:
    """Show a pilot the debrief of one of their own flights."""
    shown = debrief_of(db, blobs, pilots.own_flight(db, session.user, flight_id), for_crew=True)
    return render(request, "casework/own_flight.html", **shown)
