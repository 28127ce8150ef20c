"""The overview: what needs an officer today, and how the flying is going."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from flightsift.server.analysis.baselines.service import in_training
from flightsift.server.analysis.results.service import status
from flightsift.server.archive.flights.schemas import FlightFilter
from flightsift.server.archive.flights.service import count_unchecked
from flightsift.server.archive.uploads.questions import count_unanswered
from flightsift.server.archive.uploads.service import count_unmapped
from flightsift.server.casework.cases.feedback import confirmed_shares
from flightsift.server.casework.cases.queue import list_cases
from flightsift.server.casework.cases.schemas import CaseFilter
from flightsift.server.casework.cases.waiting import QueueCounts
from flightsift.server.casework.crew.requests import count_unsent
from flightsift.server.casework.reviews.overview import fleet_summaries
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.accounts.models import Role
from flightsift.server.core.schemas import Id
from flightsift.server.core.web import Db
from flightsift.server.reporting.actions.service import count_overdue
from flightsift.server.reporting.indicators.service import list_indicators
from flightsift.server.reporting.maps.service import latest_episodes
from flightsift.server.reporting.overview import episodes, tails
from flightsift.server.reporting.trends.schemas import Scope
from flightsift.server.reporting.trends.service import fleets_in
from flightsift_frontend.figures import maps, trends
from flightsift_frontend.figures import overview as figures
from flightsift_frontend.rendering import render

router = APIRouter()
_FIRST_CASES, _MOST_RISES = 4, 3


@router.get("/")
def overview(request: Request, session: SignedIn, db: Db, fleet_id: Id | None = None) -> Response:
    """Show the overview, or redirect a pilot to their own flights.

    The charts are of one fleet or else, as trends are, of the real fleets if there are any.
    """
    if session.user.role == Role.PILOT:
        return RedirectResponse("/my-flights", 303)
    scope, counts = Scope(fleet_id=fleet_id), QueueCounts(db)
    fleets, summaries = fleets_in(db, scope), fleet_summaries(db, counts.by_fleet())
    flying, waits = episodes.flying_of(db, fleets), counts.by_wait(fleet_id)
    rate = episodes.queued_rate(db, scope, fleets, flying)
    rises = episodes.rises(db, fleets, flying)
    placed = latest_episodes(db, FlightFilter(fleet_id=fleet_id, simulated=rate.simulated))
    return render(
        request,
        "reporting/overview.html",
        fleet_id=fleet_id,
        status=status(db),
        training=in_training(db),
        unmapped=count_unmapped(db),
        unanswered=count_unanswered(db),
        unchecked=count_unchecked(db, fleet_id),
        overdue=count_overdue(db, fleet_id),
        alerts=[each for each in list_indicators(db, fleet_id) if each.series.alert],
        unsent=count_unsent(db),
        summaries=summaries,
        queue=list_cases(db, CaseFilter(fleet_id=fleet_id, priority="queued", limit=_FIRST_CASES)),
        urgent=sum(each.urgent for each in summaries if fleet_id in (None, each.fleet.id)),
        waits=figures.waits(waits, fleet_id) if waits else None,
        rate=rate,
        rate_figure=trends.over_time({"": rate}, figures.HEIGHT),
        rises=rises and rises[:_MOST_RISES],
        rises_figure=rises and figures.rising(rises[:_MOST_RISES], len(fleets) > 1),
        places=maps.of_fleet([], placed, legend=False),
        ailing=tails.ailing(db, fleets),
        silent=tails.silent(db, fleets),
        shares=[each for each in confirmed_shares(db, fleet_id) if each.judged],
    )
