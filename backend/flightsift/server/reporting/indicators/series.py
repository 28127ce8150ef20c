"""Work out a watched rate month by month, with its alert levels."""

from typing import Any

from sqlalchemy.orm import Session

from flightsift.limits.profile import Severity
from flightsift.pipeline.registry import titles
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import get
from flightsift.server.core.tallies import UNKNOWN
from flightsift.server.reporting.indicators import statistics
from flightsift.server.reporting.indicators.models import WatchedRate
from flightsift.server.reporting.indicators.schemas import MonthOut, RateIn, SeriesOut
from flightsift.server.reporting.trends import service as trends
from flightsift.server.reporting.trends.periods import month_number
from flightsift.server.reporting.trends.schemas import TrendFilter
from flightsift.server.reporting.trends.service import per_thousand

_FLIGHTS_FOR_THE_EFFECT = 1000


def checked_rate(db: Session, fleet: Fleet, wanted: RateIn) -> dict[str, Any]:
    """Check that a rate can be watched in a fleet, and return it as a WatchedRate's columns."""
    if wanted.event and wanted.event not in trends.events_in(db, [fleet]):
        raise FlightsiftError(f"{fleet.name} has no event {wanted.event}.")
    if wanted.detector and wanted.detector not in titles():
        raise FlightsiftError(f"There is no detector {wanted.detector}.")
    if wanted.aircraft_id and get(db, Aircraft, wanted.aircraft_id).fleet_id != fleet.id:
        raise FlightsiftError(f"That aircraft is not of {fleet.name}.")
    chosen = {name: getattr(wanted, name) for name in RateIn.model_fields}
    return chosen | {"fleet": fleet, "airport": wanted.airport and wanted.airport.upper()}


def series_of(db: Session, row: WatchedRate, last_month: str | None = None) -> SeriesOut:
    """Work out a watched rate and its alert level for each month, up to any `last_month`."""
    wanted = TrendFilter(fleet_id=row.fleet_id, **dict(RateIn.model_validate(row)))
    trend, effect = trends.trend(db, wanted), 1.0
    if trend.per != "flights":
        by_flight = trends.counts_by_flight(db, wanted, _FLIGHTS_FOR_THE_EFFECT)
        effect = statistics.design_effect(by_flight)
    dated = (rate for rate in trend.rates if rate.group != UNKNOWN)
    rates = {month_number(r.group): r for r in dated if r.group <= (last_month or r.group)}
    levels = statistics.alert_counts({n: (r.count, r.monitored) for n, r in rates.items()}, effect)
    months = [
        MonthOut(
            **dict(rate) | per_thousand(rate.count, rate.monitored, effect),
            alert_count=level,
            alert_rate=level and 1000 * level / rate.monitored,
            alert=level is not None and rate.count >= level,
        )
        for rate, level in ((rates[number], levels[number]) for number in sorted(rates))
    ]
    aircraft = db.get(Aircraft, row.aircraft_id) if row.aircraft_id else None
    severe = bool(row.event) and row.severity > Severity.LOW
    severity = f"from {Severity(row.severity).name.lower()} severity" if severe else None
    narrowed = severity, aircraft.name if aircraft else None, row.airport and f"at {row.airport}"
    title = ", ".join([trend.name, *(each for each in narrowed if each)])
    return SeriesOut(title=title, per=trend.per, design_effect=effect, months=months)
