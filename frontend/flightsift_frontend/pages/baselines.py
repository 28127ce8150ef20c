"""Each fleet's baselines, and the flights behind one."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.baselines import service
from flightsift.baselines.models import Baseline
from flightsift.baselines.schemas import BaselineFilter
from flightsift.detectors import nadca
from flightsift.flights.service import flights_by_id
from flightsift.jobs import service as jobs
from flightsift.jobs.models import Queue
from flightsift.reviews.overview import fleet_summaries
from flightsift.storage.database import get
from flightsift.web import Db, PathId
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/baselines")
def baselines(request: Request, wanted: Annotated[BaselineFilter, Query()], db: Db) -> Response:
    fleets = []
    for fleet in (summary.fleet for summary in fleet_summaries(db)):
        current = service.in_use(db, fleet.id, nadca.NAME, nadca.VERSION)
        fleets.append(
            {
                "fleet": fleet,
                "current": current,
                "latest": service.latest(db, fleet.id, nadca.NAME),
                "missing": max(nadca.LEAST_LANDINGS - service.count_offered(db, fleet.id), 0),
                "judged": service.judged_since(db, current) if current else 0,
            }
        )
    return render(
        request,
        "baselines.html",
        fleets=fleets,
        baselines=service.list_baselines(db, wanted),
        stalled=jobs.stalled(db, Queue.TRAINING),
    )


@router.get("/baselines/{baseline_id}")
def baseline(request: Request, baseline_id: PathId, db: Db) -> Response:
    row = get(db, Baseline, baseline_id)
    flights = flights_by_id(db, [entry["flight_id"] for entry in row.flights])
    return render(request, "baseline.html", baseline=row, flights=flights)
