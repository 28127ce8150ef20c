"""Correct a flight or an approach, note the correction in its case, and analyse it again."""

import re
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy.orm import Session

from flightsift.pipeline.registry import correcting
from flightsift.segmentation.airports import Airports
from flightsift.server.analysis.measurements.service import place_measurements
from flightsift.server.analysis.reanalysis import look_again, move_flights
from flightsift.server.archive.aircraft import service as aircraft
from flightsift.server.archive.airports.service import current_airports
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.fleets.service import chosen_fleet
from flightsift.server.archive.flights.given import apply_given, give, set_start, take_back
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import checked_airport
from flightsift.server.archive.protection.service import check_move, hold_and_ask
from flightsift.server.casework.cases.notes import add_change
from flightsift.server.casework.corrections.schemas import ApproachChange, FlightChange
from flightsift.server.core.changes.merging import fields_of, merged
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get, now

_FIRST_YEAR = 1950
_RUNWAY = re.compile(r"(0[1-9]|[12][0-9]|3[0-6])[LRC]?")


def correct_flight(
    db: Session, blobs: Blobs, user_id: int, flight: Flight, change: FlightChange
) -> Flight:
    """Correct a flight's date, departure or aircraft, ask for a new analysis, and commit."""
    change, notes = merged(db, change, lambda: _stored(flight)), []
    # The date goes first, since a move can withhold it from whoever is giving it.
    if "started_at" in change.model_fields_set:
        was_corrected = "started_at" in flight.corrected
        notes += _correct_date(flight, change.started_at)
        if notes and was_corrected:  # the earlier correction may be all that kept it from retention
            hold_and_ask(db, flight.aircraft, Flight.id == flight.id)
    if "departure" in change.model_fields_set:
        code = checked_airport(current_airports(db, blobs), change.departure)
        if code != flight.departure:
            old, new = flight.departure or "unknown", code or "unknown"
            notes.append(f"Departure corrected from {old} to {new}.")
            give(flight, departure=code)
    notes += _correct_aircraft(db, flight, change)
    return _finish(db, user_id, flight, notes)


def _stored(flight: Flight) -> dict[str, Any]:
    start = flight.started_at
    return {
        "aircraft_id": flight.aircraft_id,
        "tail": flight.aircraft.name,
        "aircraft_type": flight.aircraft.fleet.name,
        "started_at": start and start.replace(microsecond=0),
        "departure": flight.departure,
    }


def _correct_date(flight: Flight, started_at: datetime | None) -> list[str]:
    """Set or reset a flight's start, and return the notes for its case.

    The notes hold no date, because users from whom the date is withheld can read them.
    """
    if flight.withheld:
        raise ForbiddenError("Only a gatekeeper can correct the date of a de-identified flight.")
    if started_at is None:
        if "started_at" not in flight.corrected:
            return []
        take_back(flight, "started_at")
        recorded = flight.recording.started_at
        set_start(flight, recorded and recorded + timedelta(seconds=flight.start_s))
        return ["Date set back to the file's."]
    if started_at.year < _FIRST_YEAR or started_at > now() + timedelta(days=1):
        raise FlightsiftError(f"Give a date between {_FIRST_YEAR} and today.")
    if flight.started_at and abs(started_at - flight.started_at) < timedelta(seconds=1):
        return []
    give(flight, started_at=started_at.astimezone(UTC).isoformat())
    return ["Date corrected."]


def _correct_aircraft(db: Session, flight: Flight, change: FlightChange) -> list[str]:
    source, simulated = flight.aircraft, flight.aircraft.fleet.simulated
    fleet = chosen_fleet(db, change.aircraft_type, simulated) if change.aircraft_type else None
    target: Aircraft | None = source
    if change.aircraft_id:
        target = get(db, Aircraft, change.aircraft_id)
    elif change.tail:
        registered = aircraft.registered_as(db, change.tail, simulated)
        target = next(iter(registered), None) or aircraft.find_aircraft(db, change.tail, simulated)
    elif fleet and not source.system_id:
        target = None
    target = target or aircraft.aircraft_in(db, fleet or source.fleet, change.tail)
    if target is source:
        if fleet in (None, was := source.fleet):
            return []
        assert fleet
        aircraft.change_fleet(db, source, fleet, change.lift_protection)
        return [f"Type of {source.name} corrected from {was.name} to {fleet.name}."]
    new_type = target.fleet.name
    if fleet not in (None, target.fleet):
        raise FlightsiftError(f"{target.name} is of the type {new_type}. Leave the type out.")
    check_move(db, source.fleet, target.fleet)
    move_flights(db, [flight.id], target, change.lift_protection)
    return [f"Moved from {source.name} ({source.fleet.name}) to {target.name} ({new_type})."]


def correct_approach(
    db: Session, blobs: Blobs, user_id: int, approach: Approach, change: ApproachChange
) -> Flight:
    """Correct an approach's airport or runway, ask for a new analysis, and commit."""
    change = merged(db, change, lambda: fields_of(approach, ApproachChange))
    flight, airports = approach.flight, current_airports(db, blobs)
    airport, runway = was = approach.airport, approach.runway
    if "airport" in change.model_fields_set:
        airport = checked_airport(airports, change.airport)
    if "runway" in change.model_fields_set and change.runway != runway:
        runway = _checked_runway(airports, airport, change.runway)
    if (airport, runway) == was:
        return flight
    alike = [each for each in flight.found_approaches if (each.airport, each.runway) == was]
    for each in (chosen := alike if change.all_alike else [approach]):
        geometry = _geometry(airports, airport, runway, each.runway_geometry)
        each.given = {"airport": airport, "runway": runway, "runway_geometry": geometry}
    apply_given(flight)
    old, new = (" ".join(filter(None, each)) or "unknown" for each in (was, (airport, runway)))
    which = f"Approach {approach.number}" if len(chosen) == 1 else f"{len(chosen):,} approaches"
    return _finish(db, user_id, flight, [f"{which} corrected from {old} to {new}."], *correcting())


def _checked_runway(airports: Airports, airport: str | None, name: str | None) -> str | None:
    """Return a runway's name in standard form, such as 09L, or refuse a malformed name.

    A runway that the runway list lacks is accepted, since runways are built and renumbered.
    """
    if not name:
        return None
    name = re.sub(r"^(?=\d(?!\d))", "0", name.upper())
    listed = (each.name for each in airports.runways_at(airport or ""))
    if not (_RUNWAY.fullmatch(name) or name in listed):
        raise FlightsiftError(f"{name} is no runway's name. Give one such as 09 or 35L.")
    return name


def _geometry(
    airports: Airports, airport: str | None, name: str | None, found: dict[str, Any] | None
) -> dict[str, Any] | None:
    """Return a runway's geometry from the runway list, or else the `found` geometry, renamed."""
    listed = (asdict(each) for each in airports.runways_at(airport or "") if each.name == name)
    return next(listed, found | {"name": name} if found and name else None)


def _finish(db: Session, user_id: int, flight: Flight, notes: list[str], *also: str) -> Flight:
    if notes:
        for text in notes:
            add_change(db, user_id, flight.id, text)
        place_measurements(db, flight)
        look_again(db, [flight.id], also)
        jobs.restart(db, JobKind.IMPORT, flight.recording.upload_id)
    db.commit()
    return flight
