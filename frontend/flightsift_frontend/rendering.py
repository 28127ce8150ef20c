"""Jinja, with the words and formats that every page shares."""

import calendar
from collections.abc import Iterable
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from flightsift.pipeline.registry import titles
from flightsift.recording.units import symbol
from flightsift.recording.wording import format_duration
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Approach, Flight, Takeoff
from flightsift.server.casework.cases.queue import CaseEntry
from flightsift.server.casework.triage.schemas import EpisodeOut
from flightsift.server.core.accounts.rules import allows
from flightsift.server.core.storage.privacy import MonthOnly
from flightsift.server.reporting.trends import periods
from flightsift.triage.episodes import overlapping_fault
from flightsift.wording import count, things
from flightsift_frontend.menu import menu_for, place_of
from flightsift_frontend.weather import by_report, wind_on_runway

_WORDS = {
    "touch_and_go": "Touch-and-go",
    "go_around": "Go-around",
    "landing_or_low_pass": "Landing or low pass",
    "held_out": "Held out for thresholds",
    "unknown": "In flight",
    "takeoff": "Take-off",
    "sign_in": "Sign-in",
    "failed_sign_in": "Failed sign-in",
    "unscored": "Not scored",
    "awaiting": "Awaiting review",
    "record": "For the record",
    "under_3_days": "1 to 3 days",
    "under_a_week": "3 to 7 days",
    "under_30_days": "7 to 30 days",
    "longer": "Over 30 days",
}


def words(code: str) -> str:
    """Return the words shown for a stored code, such as a level or a verdict."""
    return _WORDS.get(code, code.replace("_", " ").capitalize())


def moment(value: datetime | None) -> str:
    """Format a date and time in UTC, or only its month if the day is withheld."""
    if isinstance(value, MonthOnly):
        return f"in {value:%B %Y}"
    return f"{value.day} {value:%b %Y, %H:%M} UTC" if value else "Date unknown"


def elapsed(seconds: float) -> str:
    """Format a number of seconds as H:MM:SS."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"


def when(flight: Flight) -> str:
    """Format a flight's start, or return its file's name if the start is unknown or withheld."""
    return moment(flight.started_at) if flight.started_at else flight.file


def order_of_flights(flights: Iterable[Any]) -> str:
    """Return the title of an axis of flights.

    Flights whose days are withheld are in no order within their month.
    """
    dated = any(each.started_at for each in flights)
    return "Flights, in order" if dated else "Flights, by month where that is known"


def month_name(month: str) -> str:
    """Format a month such as "2024-06" as "June 2024"."""
    return f"{calendar.month_name[int(month[5:])]} {month[:4]}"


def period_name(period: str) -> str:
    """Format a month, or a week that is given by its Monday."""
    if not periods.is_week(period):
        return month_name(period)
    monday = periods.days_of(period)[0]
    return f"the week of {monday.day} {monday:%b %Y}"


def day(value: datetime) -> str:
    """Format a day as "on 21 Jun 2024", or as "in June 2024" if the day is withheld."""
    return moment(value) if isinstance(value, MonthOnly) else f"on {value.day} {value:%b %Y}"


def flights_url(filters: dict[str, Any]) -> str:
    """Return the address of the list of flights with these filters."""
    return f"/flights?{urlencode(filters)}"


def case_url(entry: CaseEntry) -> str:
    """Return the address of a case's first finding, or of its flight if it has no finding."""
    return finding_url(entry.findings[0].finding) if entry.findings else flight_url(entry.flight.id)


def answered_by(entry: CaseEntry) -> dict[int, dict[int, str | None]]:
    """Return the findings that a verdict on a line of the queue answers, by flight and by id.

    They are the line's open findings or, if none is open, all of them. Each has its verdict.
    """
    said = {e.finding.id: e.review.verdict if e.review else None for e in entry.findings}
    told = [i for episode in entry.episodes for i in episode.finding_ids]
    still_open = [i for i in told or said if not said.get(i)]
    recurs = entry.episodes[0].recurs if entry.episodes else {}
    answers = {flight_id: dict.fromkeys(ids) for flight_id, ids in recurs.items()}
    return answers | {entry.flight.id: {i: said.get(i) for i in still_open or told}}


def normal_url(flight: Flight, episode: EpisodeOut) -> str:
    """Return the address of the page that calls an episode's kind normal for the flight's fleet."""
    return f"/fleets/{flight.aircraft.fleet_id}/triage?{urlencode({'kind': episode.kind})}"


def flight_url(flight_id: int, approach_id: int | None = None) -> str:
    """Return the address of a flight's page, with an approach chosen if one is given."""
    return f"/flights/{flight_id}" + (f"?approach={approach_id}" if approach_id else "")


def traces_url(flight_id: int, at_s: float, parameters: Iterable[str]) -> str:
    """Return the address of a flight's traces, zoomed in on a moment."""
    shown = [name for name in parameters if name != "height"]
    query = {"tab": "traces", "show": shown, "start_s": round(at_s - 60), "end_s": round(at_s + 90)}
    return f"{flight_url(flight_id)}?{urlencode(query, doseq=True, errors='replace')}"


def compared_url(row: Approach | Takeoff) -> str:
    """Return the address at which an approach or a take-off is shown against its peers."""
    if isinstance(row, Approach):
        return flight_url(row.flight_id, row.id)
    return f"{flight_url(row.flight_id)}?takeoff={row.number}"


def finding_url(finding: Finding) -> str:
    """Return the address of a flight's page with a finding on show."""
    url = flight_url(finding.flight_id, finding.approach_id)
    if finding.detector == "lof":
        return url
    return f"{url}{'&' if finding.approach_id else '?'}finding={finding.id}"


_environment = Environment(
    loader=PackageLoader("flightsift_frontend"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
_environment.filters |= {
    "words": words,
    "moment": moment,
    "elapsed": elapsed,
    "counted": count,
    "duration": format_duration,
    "sentence": lambda text: text[:1].upper() + text[1:],
    "zip": zip,
    "when": when,
    "things": things,
    "month": month_name,
    "period": period_name,
    "day": day,
    "date": lambda value: f"{value.day} {value:%b %Y}",
    "symbol": symbol,
}
_environment.globals |= {
    "flight_url": flight_url,
    "traces_url": traces_url,
    "finding_url": finding_url,
    "compared_url": compared_url,
    "overlapping_fault": overlapping_fault,
    "flights_url": flights_url,
    "case_url": case_url,
    "answered_by": answered_by,
    "normal_url": normal_url,
    "titles": titles,
    "by_report": by_report,
    "wind_on_runway": wind_on_runway,
}


def render(request: Request, template: str, status_code: int = 200, **context: Any) -> HTMLResponse:
    """Render a template with its context, and with what every page needs, such as the menu."""

    def here(**changes: Any) -> str:
        """Return this page's URL with some query values changed, or removed by None."""
        kept = [pair for pair in request.query_params.multi_items() if pair[0] not in changes]
        added = [(key, value) for key, value in changes.items() if value is not None]
        return f"{request.url.path}?{urlencode(kept + added, doseq=True)}".rstrip("?")

    sign_in, settings = getattr(request.state, "sign_in", None), request.app.state.store.settings
    menu = menu_for(sign_in.user.role) if sign_in else []
    section, current = place_of(request.url.path, menu)
    fleet_id = request.query_params.get("fleet_id", "")
    page = _environment.get_template(template).render(
        path=request.url.path,
        here=here,
        query=here(offset=None).partition("?")[2],
        sign_in=sign_in,
        menu=menu,
        section=section,
        current=current,
        same_fleet=f"?fleet_id={fleet_id}" if fleet_id.isdecimal() else "",
        tiles=settings.tile_url and {"credit": settings.tile_credit},
        may=lambda method, path: bool(sign_in and allows(sign_in.user.role, method, path)),
        **context,
    )
    return HTMLResponse(page.encode(errors="replace"), status_code)
