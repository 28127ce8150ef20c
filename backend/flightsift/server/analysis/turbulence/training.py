"""Train a fleet's turbulence baseline on the calm stretches of its stored flights."""

from collections.abc import Callable

from sqlalchemy.orm import Session

from flightsift.detectors.futura import Design, NotWatchableError, training
from flightsift.pipeline.wording import count
from flightsift.server.analysis.baselines.choosing import choose_flights
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.product import Product
from flightsift.server.analysis.turbulence.watching import load_flight
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Blobs

_ENOUGH_HOURS = 100


def train(db: Session, blobs: Blobs, row: Baseline, report: Callable[[float], None]) -> Product:
    flights, parts = choose_flights(db, row)
    smoothed: dict[int, training.Smoothed] = {}
    seconds, cause = 0, ""
    for number, flight in enumerate(flights):
        report(0.8 * number / len(flights))
        try:
            smoothed[flight.id] = training.smooth(*load_flight(blobs, flight))
        except NotWatchableError as error:
            cause = str(error)
            parts[flight.id] = {"part": "left_out", "reason": cause}
            continue
        seconds += sum(len(calm) for calm in smoothed[flight.id].calm)
        if seconds > 3600 * _ENOUGH_HOURS:
            break
    design = Design(**{key: row.settings[key] for key in vars(Design())})
    rate = row.settings["false_alarms_per_hour"]
    try:
        trained = training.train(list(smoothed.values()), rate, design, row.seed)
    except NotWatchableError as error:
        raise FlightsiftError(str(error) if smoothed else cause) from error
    for flight_id, part in zip(smoothed, trained.parts, strict=True):
        reason = {"reason": "no calm minute en route"} if part == "left_out" else {}
        parts[flight_id] = {"part": part} | reason
    baseline = trained.baseline
    message = (
        f"{count(len(baseline.inputs), 'parameter')}, with a threshold for {rate:g} false alarms "
        f"an hour from {baseline.calm_hours:.1f} calm hours"
    )
    return Product(baseline.dump(), parts, message)
