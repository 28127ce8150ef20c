"""The order of flights. Within a month, that of a de-identified fleet's would give away days."""

from typing import Any

from sqlalchemy import case, null, select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.storage.privacy import access_of


def is_withheld_flight(db: Session) -> Any:
    """Return the condition that a flight's day is withheld from the reader."""
    aircraft = Aircraft.metadata.tables["aircraft"].alias()
    hidden = aircraft.c.fleet_id.in_(access_of(db).withheld)
    return Flight.aircraft_id.in_(select(aircraft.c.id).where(hidden))


def newest_first(db: Session) -> list[Any]:
    """Return the sort order for a list of flights, the newest first. Flights whose day is withheld
    from the reader come last in their month, in no order.
    """
    if not access_of(db).withheld:
        return [Flight.started_at.desc().nulls_last(), Flight.id.desc()]
    shown = case((is_withheld_flight(db), null()), else_=Flight.started_at)
    return [Flight.month.desc().nulls_last(), shown.desc().nulls_last(), Flight.id.desc()]


def as_flown() -> list[Any]:
    """Return the sort order of flights as they were flown, oldest first. Undated flights lead, in
    the order of their import.
    """
    return [Flight.started_at.nulls_first(), Flight.recording_id, Flight.start_s]


def latest_flown_first() -> list[Any]:
    """Return the sort order of flights as they were flown, newest first."""
    return [
        Flight.started_at.desc().nulls_last(),
        Flight.recording_id.desc(),
        Flight.start_s.desc(),
    ]


def as_analysed(fleet: Fleet) -> list[Any]:
    """Return the sort order in which detectors get a fleet's flights, oldest first.

    This order shows in scores and in lists of peers, so for a de-identified fleet it goes only by
    month.
    """
    return [Flight.month.nulls_first(), Flight.id] if fleet.deidentified else as_flown()


def last_analysed_first(fleet: Fleet) -> list[Any]:
    """Return the reverse of the order in which detectors get a fleet's flights."""
    by_month = [Flight.month.desc().nulls_last(), Flight.id.desc()]
    return by_month if fleet.deidentified else latest_flown_first()
