"""The job that trains a baseline, reports its progress and stores it."""

import logging
import time
from collections.abc import Callable

from sqlalchemy import update
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from flightsift.detectors.contract import CannotTrainError
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.protocols import LearningDetector
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.training import choose_flights
from flightsift.server.analysis.baselines.models import Baseline, BaselineState
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.baselines.service import MODEL_SUFFIXES, model_digest
from flightsift.server.archive.flights.service import flight_data, flights_by_id
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key
from flightsift.server.core.storage.database import now

log = logging.getLogger(__name__)


def train_baseline(db: Session, blobs: Blobs, baseline_id: int) -> None:
    """Train a requested baseline, store it, and have its fleet's flights examined with it."""
    row = db.get(Baseline, baseline_id)
    if row is None:
        return
    report = _reporter(db, baseline_id)
    report(0)
    scope, choices = Scope(row.fleet_id, row.detector, row.aircraft_id), Choices(**row.settings)
    chosen, passed_over = choose_flights(scope.candidates(db), scope.need, choices.learn_from)
    flights = flights_by_id(db, chosen)
    learner: LearningDetector = DETECTORS[row.detector].create(choices)
    try:
        if (off := scope.need.why_off(row.settings)) or not chosen:
            raise CannotTrainError(off or "there is no flight left to learn from")
        trained = learner.train([flight_data(blobs, flights[i]) for i in chosen], row.seed, report)
    except CannotTrainError as error:
        give_up(db, baseline_id, str(error))
    else:
        key = blob_key("baselines", model_digest(trained.files), row.fleet.simulated)
        for suffix, content in zip(MODEL_SUFFIXES, trained.files, strict=True):
            blobs.write(key + suffix, content)
        parts = passed_over | trained.parts
        row.flights = [{"flight_id": i} | parts[i] for i in sorted(parts)]
        row.state, row.progress, row.blob_key = BaselineState.READY, 1.0, key
        row.message, row.finished_at = trained.message, now()
    jobs.enqueue(db, JobKind.PLAN, row.fleet_id)


def give_up(db: Session, baseline_id: int, cause: str) -> None:
    """Mark a baseline's training as failed, with the cause."""
    failed = {"state": BaselineState.FAILED, "message": cause, "finished_at": now()}
    db.execute(update(Baseline).where(Baseline.id == baseline_id).values(failed))


def _reporter(db: Session, baseline_id: int) -> Callable[[float], None]:
    """Return a function that commits progress once a second; the job commits only at its end."""
    reported_at = -float("inf")

    def report(share: float) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at < 1:
            return
        reported_at = time.monotonic()
        running = update(Baseline).where(Baseline.id == baseline_id, Baseline.finished_at.is_(None))
        try:
            with Session(db.get_bind()) as own, own.begin():
                own.execute(running.values(state=BaselineState.TRAINING, progress=share))
        except SQLAlchemyError as error:
            log.warning("could not report the progress of baseline %s: %s", baseline_id, error)

    return report
