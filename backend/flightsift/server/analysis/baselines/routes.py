"""List baselines, and train new ones."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.analysis.baselines import service
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.schemas import (
    BaselineDetail,
    BaselineFilter,
    BaselineOut,
    TrainingIn,
)
from flightsift.server.core.schemas import Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["baselines"])


@router.get("/baselines", response_model=Page[BaselineOut])
def list_baselines(wanted: Annotated[BaselineFilter, Query()], db: Db) -> Any:
    """List baselines, the newest first."""
    return service.list_baselines(db, wanted)


@router.get("/baselines/{baseline_id}", response_model=BaselineDetail)
def get_baseline(baseline_id: PathId, db: Db) -> Any:
    """Return a baseline, with the flights that it learned from."""
    return get(db, Baseline, baseline_id)


@router.post("/fleets/{fleet_id}/baselines", status_code=202, response_model=BaselineOut)
def train_baseline(fleet_id: PathId, wanted: TrainingIn, db: Db) -> Any:
    """Queue the training of a new baseline. When it is ready, the fleet's recent flights are
    examined with it.
    """
    return service.request_training(db, fleet_id, wanted)
