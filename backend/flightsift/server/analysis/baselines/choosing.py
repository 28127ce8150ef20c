"""Which whole flights a baseline learns from."""

from typing import Any

from sqlalchemy.orm import Session

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.product import LEFT_OUT
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.findings.verdicts import unfit_flights
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.errors import FlightsiftError


def choose_flights(db: Session, row: Baseline) -> tuple[list[Flight], dict[int, dict[str, Any]]]:
    """Those to learn from, each aircraft taking its turn, and the parts of those left out."""
    scope = Scope(row.fleet_id, row.detector, row.aircraft_id)
    unfit = set(db.scalars(unfit_flights()))
    turns: dict[int, int] = {}
    ranked = []
    for flight in db.scalars(scope.flights(row.settings["learn_from"] == "latest")):
        turn = turns.get(flight.aircraft_id, 0)
        turns[flight.aircraft_id] = turn + (flight.id not in unfit)
        ranked.append((turn, flight))
    chosen: list[Flight] = []
    left_out: dict[int, dict[str, Any]] = {}
    for _, flight in sorted(ranked, key=lambda entry: entry[0]):
        if len(chosen) == scope.need.most:
            break
        if flight.id in unfit:
            left_out[flight.id] = LEFT_OUT
        else:
            chosen.append(flight)
    if not chosen:
        raise FlightsiftError("there is no flight left to learn from")
    return chosen, left_out
