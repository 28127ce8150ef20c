"""The job that diagnoses a stretch of flight for an officer."""

from sqlalchemy.orm import Session

from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight import detector as whole_flight
from flightsift.server.analysis.baselines.service import load_model
from flightsift.server.archive.flights.service import flight_data
from flightsift.server.core.storage import Blobs
from flightsift.server.detectors.davac.models import Diagnosis


def diagnose(db: Session, blobs: Blobs, diagnosis_id: int) -> None:
    if row := db.get(Diagnosis, diagnosis_id):
        flight, model = flight_data(blobs, row.flight), load_model(blobs, row.baseline)
        try:
            row.result = whole_flight.diagnose(flight, model, row.start_s, row.end_s)
        except NotScorableError as error:
            row.error = str(error)


def give_up(db: Session, diagnosis_id: int, cause: str) -> None:
    if row := db.get(Diagnosis, diagnosis_id):
        row.error = f"the diagnosis {cause}"
