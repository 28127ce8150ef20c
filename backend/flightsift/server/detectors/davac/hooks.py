"""The job that diagnoses a stretch of flight for an officer."""

from typing import Any

from sqlalchemy.orm import Session

from flightsift.detectors.davac import DETECTOR, NAME
from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.pipeline.choices import Choices
from flightsift.server.analysis.baselines.service import load_model
from flightsift.server.analysis.hooks import HOOKS, Hooks, add_job
from flightsift.server.archive.flights.service import flight_data
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.runner import Handler
from flightsift.server.core.storage import Blobs
from flightsift.server.detectors.davac.models import Diagnosis

DIAGNOSE = "diagnose"


def diagnose(db: Session, blobs: Blobs, diagnosis_id: int) -> None:
    """Diagnose the stretch that an officer asked for, and store the result or the error."""
    row = db.get(Diagnosis, diagnosis_id)
    if row and row.baseline.detector_version != DETECTOR.version:
        row.error = "its baseline is outdated, so ask again once that has been trained anew"
    elif row:
        flight, model = flight_data(blobs, row.flight), load_model(blobs, row.baseline)
        try:
            row.result = DETECTOR.create(Choices()).diagnose(flight, model, row.start_s, row.end_s)
        except NotScorableError as error:
            row.error = str(error)


def give_up(db: Session, diagnosis_id: int, cause: str) -> None:
    """Record that a diagnosis failed, and why."""
    if row := db.get(Diagnosis, diagnosis_id):
        row.error = f"the diagnosis {cause}"


def _ask_again(db: Session, table: str, row: dict[str, Any]) -> None:
    if table == Diagnosis.__tablename__ and row["result"] is None and row["error"] is None:
        jobs.enqueue(db, DIAGNOSE, row["id"])


HOOKS[NAME] = Hooks(derived=[Diagnosis], on_restored=_ask_again)
add_job(DIAGNOSE, Handler(diagnose, give_up), "diagnoses", awaited=True)
