"""Store a flight's encounters with turbulence whenever the flight gets a new result."""

from sqlalchemy import delete
from sqlalchemy.orm import Session

from flightsift.detectors.contract import Result
from flightsift.detectors.futura import NAME
from flightsift.server.analysis.hooks import HOOKS, Hooks
from flightsift.server.archive.flights.models import Flight
from flightsift.server.detectors.futura.models import Encounter


def save_encounters(db: Session, flight: Flight, result: Result) -> None:
    """Replace a flight's encounters with those in the detector's report."""
    db.execute(delete(Encounter).where(Encounter.flight_id == flight.id))
    db.add_all(
        Encounter(flight_id=flight.id, **each) for each in result.report.get("encounters", ())
    )


HOOKS[NAME] = Hooks(on_result=save_encounters, derived=[Encounter])
