"""Diagnoses of a stretch of flight, and the trend of an aircraft's scores."""

from typing import Any

from fastapi import APIRouter

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.core.accounts.rules import READERS, STAFF, Rule, allow
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.detectors.davac import service
from flightsift.server.detectors.davac.models import Diagnosis
from flightsift.server.detectors.davac.schemas import DiagnosisOut, StretchIn, TrendOut

router = APIRouter(tags=["monitoring"])
allow(Rule(READERS), "GET", "~/aircraft/{}/trend ~/diagnoses/{}")
allow(Rule(STAFF), "POST", "~/flights/{}/diagnoses")


@router.post("/flights/{flight_id}/diagnoses", status_code=202, response_model=DiagnosisOut)
def request_diagnosis(flight_id: PathId, stretch: StretchIn, db: Db) -> Any:
    """Ask which relationships changed in a stretch. A worker answers within seconds."""
    return service.request_diagnosis(db, flight_id, stretch)


@router.get("/diagnoses/{diagnosis_id}", response_model=DiagnosisOut)
def get_diagnosis(diagnosis_id: PathId, db: Db) -> Any:
    """Return a diagnosis, which is `waiting` until a worker has answered."""
    return get(db, Diagnosis, diagnosis_id)


@router.get("/aircraft/{aircraft_id}/trend")
def get_trend(aircraft_id: PathId, db: Db) -> TrendOut:
    """Return the scores of an aircraft's flights, and any parameter whose score is rising."""
    return service.trend(db, get(db, Aircraft, aircraft_id).id)
