"""Trends, comparisons, distributions and the monthly report."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from flightsift.limits.measures import MEASURES
from flightsift.server.core.schemas import Id, Name
from flightsift.server.core.web import Db
from flightsift.server.reporting.indicators.schemas import RateIn
from flightsift.server.reporting.monthly import service as reports
from flightsift.server.reporting.trends import service
from flightsift.server.reporting.trends.comparison import compare
from flightsift.server.reporting.trends.schemas import (
    ComparisonFilter,
    DistributionFilter,
    Group,
    Scope,
    TrendFilter,
)
from flightsift_frontend.figures import trends as figures
from flightsift_frontend.figures import watched
from flightsift_frontend.figures.style import text
from flightsift_frontend.pages.choices import all_fleets, flight_choices
from flightsift_frontend.rendering import render

router = APIRouter()
_LATEST_MONTHS, _MOST_CHARTED = 3, 10


def _shared(db: Db, scope: Scope) -> dict[str, Any]:
    fleets = service.fleets_in(db, scope)
    months = {month for fleet in fleets for month in service.months_of(db, fleet.id)}
    return {
        "wanted": scope,
        "fleets": [(fleet.id, fleet.name) for fleet in all_fleets(db)],
        "months": [(month, month) for month in sorted(months, reverse=True)],
        "events": [next(iter(each.values())) for each in service.events_in(db, fleets).values()],
    }


@router.get("/trends")
def trends(request: Request, wanted: Annotated[TrendFilter, Query()], db: Db) -> Response:
    """Show the rate of an event or of findings, over time or by group."""
    found = service.trend(db, wanted)
    on_calendar, fleets = wanted.by in ("month", "week"), service.fleets_in(db, wanted)
    rate = wanted.model_dump(mode="json", include=set(RateIn.model_fields), exclude_none=True)
    return render(
        request,
        "reporting/trends.html",
        trend=found,
        as_indicator=rate | {"fleet_id": fleets[0].id} if len(fleets) == 1 else None,
        figure=figures.over_time({"": found}) if on_calendar else figures.by_group(found),
        choices=flight_choices(db, wanted.fleet_id),
        **_shared(db, wanted),
    )


class Compared(ComparisonFilter):
    """The comparison page's query.

    `event` is the event to chart over time, and `fleet_id` is the fleet that the reader came from.
    """

    event: Name | None = None
    fleet_id: Id | None = None


def _to_begin_with(db: Db, fleet_id: int | None) -> dict[str, Any]:
    """Return the default groups: the latest months and the earlier months, or else two aircraft."""
    fleets = service.fleets_in(db, Scope(fleet_id=fleet_id))
    months = sorted({month for fleet in fleets for month in service.months_of(db, fleet.id)})
    both = {"a_fleet_id": fleet_id, "b_fleet_id": fleet_id}
    if len(months) > 1:
        cut = -min(len(months) // 2, _LATEST_MONTHS)
        return both | {"a_last_month": months[cut - 1], "b_first_month": months[cut]}
    tails = flight_choices(db, fleets[0].id)["aircraft"] if fleets else []
    pair = {"a_aircraft_id": tails[0][0], "b_aircraft_id": tails[1][0]} if tails[1:] else {}
    return both | pair


def _name_of(group: Group, choices: dict[str, Any]) -> str:
    tails, fleets = dict(choices["aircraft"]), dict(choices["fleets"])
    who = tails.get(group.aircraft_id) or fleets.get(group.fleet_id)
    phrases = {"at": group.airport, "from": group.first_month, "to": group.last_month}
    return " ".join([who or "All flights", *(f"{k} {v}" for k, v in phrases.items() if v)])


@router.get("/compare")
def comparison(request: Request, wanted: Annotated[Compared, Query()], db: Db) -> Response:
    """Show every event's rate in two groups of flights."""
    if wanted.groups == (Group(), Group()):
        wanted = wanted.model_copy(update=_to_begin_with(db, wanted.fleet_id))
    (a, b), choices = wanted.groups, flight_choices(db, None)
    names = f"A: {_name_of(a, choices)}", f"B: {_name_of(b, choices)}"
    found = compare(db, wanted)
    differences = found.differences if a != b else []
    rows = [
        (f"<b>{text(each.name)}</b>" if each.clear else text(each.name), each.a, each.b)
        for each in differences[:_MOST_CHARTED]
    ]
    asked_for = [each for each in differences if each.event == wanted.event]
    chosen = next(iter(asked_for or differences), None)
    monthly = {}
    if chosen:
        for name, group in zip(names, wanted.groups, strict=True):
            asked = TrendFilter(event=chosen.event, severity=wanted.severity, **dict(group))
            monthly[name] = service.trend(db, asked)
    return render(
        request,
        "reporting/compare.html",
        wanted=wanted,
        choices=choices,
        comparison=found,
        differences=differences,
        chosen=chosen,
        figure=rows and figures.side_by_side(rows, names, "take-offs, approaches or flights"),
        monthly=figures.over_time(monthly, 280),
    )


@router.get("/measurements")
def measurements(
    request: Request, wanted: Annotated[DistributionFilter, Query()], db: Db
) -> Response:
    """Show the histogram of a measurement."""
    found, shared = service.distribution(db, wanted), _shared(db, wanted)
    own = {event.measured_by: event.name for event in shared["events"] if event.probe}
    limits = [event for event in shared["events"] if event.measured_by == wanted.measurement]
    return render(
        request,
        "reporting/measurements.html",
        distribution=found,
        figure=figures.histogram(found, limits if wanted.fleet_id else []),
        measures=[*((key, measure.label) for key, measure in MEASURES.items()), *own.items()],
        **shared,
    )


@router.get("/report")
def report(request: Request, wanted: Annotated[Scope, Query()], db: Db) -> Response:
    """Show a fleet's monthly safety report: by default, of the first fleet with dated flights."""
    fleets = service.fleets_in(db, wanted)
    dated = (each for each in fleets if {*service.months_of(db, each.id)} - {service.UNKNOWN})
    fleet = next(dated, fleets[0] if fleets else None)
    shared = _shared(db, Scope(fleet_id=fleet.id) if fleet else wanted)
    month = wanted.month or next((month for month, _ in shared["months"]), None)
    found = None
    if fleet and month and month != service.UNKNOWN:
        found = reports.monthly(db, fleet, month)
    return render(
        request,
        "reporting/report.html",
        fleet=fleet,
        month=month,
        report=found,
        watched=found and [(each, watched.indicator(each, 190)) for each in found.indicators],
        figure=found and figures.over_time({"": found.findings}),
        **shared,
    )
