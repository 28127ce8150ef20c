"""The list of cohorts, and one cohort's charts."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.server.analysis.cohorts import service
from flightsift.server.analysis.cohorts.models import Cohort
from flightsift.server.analysis.cohorts.schemas import CohortFilter
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift_frontend.figures import cohort as figures
from flightsift_frontend.rendering import render
from flightsift_frontend.views.cohorts import load_evidence

router = APIRouter()


@router.get("/cohorts")
def cohorts(request: Request, wanted: Annotated[CohortFilter, Query()], db: Db) -> Response:
    """Show the list of cohorts."""
    found = service.list_cohorts(db, wanted)
    return render(request, "analysis/cohorts.html", cohorts=found, phase=wanted.phase)


@router.get("/cohorts/{cohort_id}")
def cohort(request: Request, cohort_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Show the charts of a cohort's latest analysis."""
    row = get(db, Cohort, cohort_id)
    analysis = service.latest_analysis(db, row)
    related = service.latest_compared(db, row, anywhere=True)
    members = figures.members(analysis, service.latest_compared(db, row))
    fits = service.fits_like(db, analysis)
    evidence = load_evidence(blobs, analysis)
    return render(
        request,
        "analysis/cohort.html",
        cohort=row,
        analysis=analysis,
        members=members,
        scores=figures.scores_over_time(members, analysis),
        boxes=figures.boxes_per_airport(related),
        sweep=analysis.sweep and figures.maximum_against_k(analysis),
        sizes=len({fit.size for fit in fits}) > 1 and figures.against_size(fits, analysis),
        profiles=evidence and figures.height_profiles(members, evidence, row.phase),
    )
