"""Lay officers' corrections over what was read from a file, now and after each new reading."""

from datetime import datetime

from flightsift.server.archive.flights.models import Flight


def give(flight: Flight, **values: object) -> None:
    """Record an officer's corrections to a flight, such as its departure, and apply them."""
    flight.given = (flight.given or {}) | values
    apply_given(flight)


def take_back(flight: Flight, name: str) -> None:
    """Forget an officer's correction of one of a flight's values. The caller resets the value."""
    flight.given = {k: v for k, v in (flight.given or {}).items() if k != name} or None


def set_start(flight: Flight, started_at: datetime | None) -> None:
    """Set when a flight started, and its month to match."""
    flight.started_at, flight.month = started_at, f"{started_at:%Y-%m}" if started_at else None


def apply_given(flight: Flight) -> None:
    """Apply the stored corrections of a flight and of its approaches.

    A corrected landing also sets the airport of the take-off that follows it, or else the flight's
    arrival.
    """
    given = flight.given or {}
    if "started_at" in given:
        set_start(flight, datetime.fromisoformat(given["started_at"]))
    approaches = sorted(flight.found_approaches, key=lambda each: each.touchdown_s)
    for approach in approaches:
        for column, value in (approach.given or {}).items():
            setattr(approach, column, value)
    flight.departure = given.get("departure", flight.departure)
    if approaches and approaches[-1].given:
        flight.arrival = approaches[-1].airport
    for takeoff in flight.takeoffs:
        before = [each for each in approaches if each.touchdown_s < takeoff.lift_off_s]
        if before[-1].given if before else "departure" in given:
            takeoff.airport = before[-1].airport if before else flight.departure
