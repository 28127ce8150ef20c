"""Train a fleet's landing sensor baseline on its stored landings."""

from collections.abc import Callable

from sqlalchemy.orm import Session

from flightsift.pipeline.wording import count
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.product import LEFT_OUT, Product
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.findings.verdicts import unfit_flights
from flightsift.server.analysis.sensors import checking
from flightsift.server.archive.flights.models import Approach
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Blobs


def train(db: Session, blobs: Blobs, row: Baseline, report: Callable[[float], None]) -> Product:
    from flightsift.detectors.nadca import training  # loads torch

    scope = Scope(row.fleet_id, row.detector)
    unfit = set(db.scalars(unfit_flights()))
    offered = scope.landings().limit(scope.need.most)
    approaches = db.scalars(offered.where(Approach.flight_id.not_in(unfit_flights()))).all()
    flights = [approach.flight_id for approach in approaches]
    landings = list(checking.stored_landings(blobs, approaches))
    try:
        trained = training.train(landings, flights, row.seed, row.settings["size"], progress=report)
    except training.TooFewLandingsError as error:
        raise FlightsiftError(str(error)) from error
    parts = {a.flight_id: LEFT_OUT for a in db.scalars(offered) if a.flight_id in unfit}
    parts |= {flights[i]: {"part": "left_out", "reason": "sensor fault"} for i in trained.faulty}
    parts |= {flights[i]: {"part": "training"} for i in trained.training}
    parts |= {flights[i]: {"part": "held_out"} for i in trained.held_out}
    message = (
        f"{count(len(trained.training), 'landing')} to learn from, "
        f"{len(trained.held_out)} held out for thresholds"
    )
    return Product(trained.baseline.dump(), parts, message)
