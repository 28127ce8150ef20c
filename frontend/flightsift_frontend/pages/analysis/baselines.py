"""Each fleet's baselines, and the flights behind one."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from flightsift.server.analysis.baselines import service
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.schemas import BaselineFilter
from flightsift.server.analysis.baselines.scope import Scope, scopes
from flightsift.server.analysis.results.staleness import RECENT_FLIGHTS, is_catching_up, left_behind
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.casework.reviews.overview import fleet_summaries
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Queue
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.shared.service import read_whole_flight
from flightsift_frontend.figures import learning
from flightsift_frontend.rendering import render

router = APIRouter()


@dataclass(frozen=True)
class ScopeStatus:
    """One scope's baselines. `missing` is how much flying it lacks for automatic training."""

    scope: Scope
    current: Baseline | None
    latest: Baseline | None
    missing: int
    can_train: bool
    judged: int


def _standings(db: Db, fleet_id: int) -> list[ScopeStatus]:
    """Return the status of the fleet's scopes, and of each aircraft's that has a baseline."""
    standings = []
    for scope in scopes(db, fleet_id):
        if (latest := service.latest(db, scope)) or not scope.aircraft_id:
            current, offered = service.in_use(db, scope), scope.offered(db)
            missing, enough = max(scope.unasked_from - offered, 0), offered >= scope.need.on_request
            judged = service.judged_since(db, current) if current else 0
            standings.append(ScopeStatus(scope, current, latest, missing, enough, judged))
    return standings


@router.get("/baselines")
def baselines(request: Request, wanted: Annotated[BaselineFilter, Query()], db: Db) -> Response:
    """Show each fleet's baselines in use, and every version that was trained."""
    listed = [each.fleet for each in fleet_summaries(db)]
    fleets = [(each, _standings(db, each.id), left_behind(db, each.id)) for each in listed]
    return render(
        request,
        "analysis/baselines.html",
        fleets=fleets,
        catching_up=[each.id for each in listed if is_catching_up(db, each.id)],
        recent=RECENT_FLIGHTS,
        baselines=service.list_baselines(db, wanted),
        stalled=jobs.stalled(db, Queue.TRAINING),
    )


@router.get("/baselines/{baseline_id}")
def baseline(request: Request, baseline_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Show one baseline: its method, what it learned, and the flights behind it."""
    row = get(db, Baseline, baseline_id)
    flights = flights_by_id(db, [entry["flight_id"] for entry in row.flights])
    learned = _learned(blobs, row)
    return render(request, "analysis/baseline.html", baseline=row, flights=flights, learned=learned)


def _learned(blobs: BlobStore, row: Baseline) -> dict[str, Any]:
    """Return a whole-flight baseline's form, and the charts that it has stored figures for."""
    if not row.blob_key or row.detector not in ("stc", "davac"):
        return {}
    stored = read_whole_flight(blobs, row)
    design, layout = stored.design, stored.layout
    return {
        "form": design.get("form"),
        "curve": design.get("curve") and learning.training_curve(design["curve"]),
        "mic": design.get("mic") and learning.relatedness(design["mic"], layout),
        "graph": design.get("graph") and learning.graph(design["graph"], layout),
    }
