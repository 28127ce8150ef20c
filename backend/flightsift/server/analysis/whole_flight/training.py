"""Train a whole-flight baseline on a fleet's or an aircraft's stored flights."""

from collections.abc import Callable

from sqlalchemy.orm import Session

from flightsift.detectors.whole_flight import NotScorableError, methods
from flightsift.detectors.whole_flight.signals import choose_rate
from flightsift.pipeline.wording import count
from flightsift.server.analysis.baselines.choosing import choose_flights
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.product import Product
from flightsift.server.analysis.whole_flight import signals
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Blobs


def train(db: Session, blobs: Blobs, row: Baseline, report: Callable[[float], None]) -> Product:
    flights, parts = choose_flights(db, row)
    monitored = row.settings.get("monitored")
    rate_hz = choose_rate(flight.end_s - flight.start_s for flight in flights)
    sampled = [signals.to_learn_from(blobs, flight, rate_hz, monitored or ()) for flight in flights]
    try:
        trained = methods.train(row.detector, sampled, row.seed, monitored, report)
    except NotScorableError as error:
        raise FlightsiftError(str(error)) from error
    for index, (flight, fold) in enumerate(zip(flights, trained.folds, strict=True)):
        parts[flight.id] = {"part": "training", "fold": fold}
        if index not in trained.used:
            parts[flight.id] = {"part": "left_out", "reason": "a parameter is missing or frozen"}
    message = (
        f"{count(len(trained.baseline.layout.columns), 'parameter')} in "
        f"{count(len(trained.used), 'flight')}, each held out in turn for thresholds"
    )
    return Product(trained.baseline.dump(), parts, message)
