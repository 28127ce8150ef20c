"""Cohorts and their analyses."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.analysis.cohorts import service
from flightsift.server.analysis.cohorts.models import Cohort
from flightsift.server.analysis.cohorts.schemas import AnalysisOut, CohortFilter, CohortOut
from flightsift.server.core.schemas import Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["analysis"])


@router.get("/cohorts", response_model=Page[CohortOut])
def list_cohorts(wanted: Annotated[CohortFilter, Query()], db: Db) -> Any:
    """List the groups of approaches, or of take-offs, that are compared with each other."""
    return service.list_cohorts(db, wanted)


@router.get("/cohorts/{cohort_id}/analysis", response_model=AnalysisOut)
def latest_analysis(cohort_id: PathId, db: Db) -> Any:
    """Return a cohort's latest fit, with each peer's score."""
    return service.latest_analysis(db, get(db, Cohort, cohort_id))


@router.get("/analyses/{analysis_id}", response_model=AnalysisOut)
def get_analysis(analysis_id: PathId, db: Db) -> Any:
    """Return one fit of a cohort, with each peer's score."""
    return service.get_analysis(db, analysis_id)
