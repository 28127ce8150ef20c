"""Indicators and actions."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.accounts.users import reviewers
from flightsift.server.core.schemas import Id
from flightsift.server.core.storage.database import get, now
from flightsift.server.core.web import Db, PathId
from flightsift.server.reporting.actions import service as actions
from flightsift.server.reporting.actions.models import Action
from flightsift.server.reporting.actions.schemas import ActionFilter
from flightsift.server.reporting.indicators.schemas import RateIn
from flightsift.server.reporting.indicators.service import list_indicators
from flightsift.server.reporting.trends.schemas import Scope
from flightsift.server.reporting.trends.service import events_in, fleets_in
from flightsift_frontend.figures import watched as figures
from flightsift_frontend.pages.choices import flight_choices
from flightsift_frontend.rendering import render

router = APIRouter()


class Proposed(RateIn):
    """A rate that another page proposes, to fill in the form for a new indicator."""

    fleet_id: Id | None = None


class Begun(ActionFilter, RateIn):
    """The actions page's query, with a rate and a flight to fill in the form for a new action."""

    flight_id: Id | None = None


def _form_choices(db: Db, fleet: Fleet | None) -> dict[str, Any]:
    fleet_id, events = fleet.id if fleet else None, events_in(db, [fleet] if fleet else [])
    named = [(key, event.name) for key, of in events.items() for event in of.values()]
    return {
        "fleet": fleet,
        "choices": flight_choices(db, fleet_id),
        "events": sorted(named, key=lambda pair: pair[1]),
        "owners": [(user.username, user.username) for user in reviewers(db, fleet_id)],
        "today": now().date(),
    }


def _one_fleet(db: Db, fleet_id: int | None) -> Fleet | None:
    """Return the fleet that a new indicator or action is for, or None if several are possible."""
    fleets = fleets_in(db, Scope(fleet_id=fleet_id))
    return fleets[0] if len(fleets) == 1 else None


@router.get("/indicators")
def indicators(request: Request, asked: Annotated[Proposed, Query()], db: Db) -> Response:
    """Show the indicators with their charts, and the form for a new indicator."""
    found = list_indicators(db, asked.fleet_id)
    return render(
        request,
        "reporting/indicators.html",
        asked=asked,
        proposed="severity" in request.query_params,
        indicators=[(each, figures.indicator(each)) for each in found],
        **_form_choices(db, _one_fleet(db, asked.fleet_id)),
    )


@router.get("/actions")
def action_list(request: Request, asked: Annotated[Begun, Query()], db: Db) -> Response:
    """Show the safety actions, and the form for a new action."""
    return render(
        request,
        "reporting/actions.html",
        asked=asked,
        actions=actions.list_actions(db, asked.fleet_id, asked),
        **_form_choices(db, _one_fleet(db, asked.fleet_id)),
    )


@router.get("/actions/{action_id}")
def action(request: Request, action_id: PathId, db: Db) -> Response:
    """Show a safety action, its linked flights, and whether its rate changed."""
    row = get(db, Action, action_id)
    taken = actions.describe(db, row)
    flights = flights_by_id(db, taken.flight_ids)
    return render(
        request,
        "reporting/action.html",
        action=taken,
        figure=figures.action(taken),
        flights=[flights[flight_id] for flight_id in taken.flight_ids],
        episodes=episodes_by_flight(db, taken.flight_ids),
        **_form_choices(db, row.fleet),
    )
