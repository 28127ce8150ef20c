"""A fleet's turbulence record, and live streams."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.detectors.futura.encounters import FROM_G
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.baselines.service import latest, why_none
from flightsift.server.analysis.results.service import status
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.reviews.overview import fleet_summaries
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift.server.detectors.futura import service
from flightsift.server.detectors.futura.live.models import Stream
from flightsift.server.detectors.futura.live.schemas import StreamFilter
from flightsift.server.detectors.futura.live.service import list_streams
from flightsift.server.detectors.futura.schemas import EncounterFilter
from flightsift_frontend.figures import turbulence as figures
from flightsift_frontend.rendering import render

router = APIRouter()
_MAPPED = 500


@router.get("/turbulence")
def turbulence(
    request: Request, wanted: Annotated[EncounterFilter, Query()], db: Db, blobs: BlobStore
) -> Response:
    """Show a fleet's turbulence encounters, the record of its warnings, and its live streams."""
    fleets = [summary.fleet for summary in fleet_summaries(db)]
    if not (wanted.fleet_id or fleets):
        return render(request, "analysis/turbulence.html", fleet=None)
    fleet = get(db, Fleet, wanted.fleet_id or fleets[0].id)
    scope, wanted = Scope(fleet.id, "futura"), wanted.model_copy(update={"fleet_id": fleet.id})
    roughest = service.list_encounters(db, EncounterFilter(fleet_id=fleet.id, limit=_MAPPED))
    return render(
        request,
        "analysis/turbulence.html",
        fleet=fleet,
        fleets=fleets,
        record=service.record(db, blobs, fleet.id),
        from_g=FROM_G,
        status=status(db),
        newest=latest(db, scope),
        why_none=why_none(db, scope),
        mapped=roughest,
        places=figures.places(roughest.items),
        heights=figures.by_height(service.heights(db, fleet.id)),
        encounters=service.list_encounters(db, wanted),
        streams=list_streams(db, StreamFilter(fleet_id=fleet.id, limit=10)).items,
    )


@router.get("/streams/{stream_id}")
def stream(request: Request, stream_id: PathId, db: Db) -> Response:
    """Show a live stream's turbulence risk and warnings."""
    row = get(db, Stream, stream_id)
    figure, validated = figures.live(row), service.is_validated(db, row.fleet_id)
    return render(request, "analysis/stream.html", stream=row, figure=figure, validated=validated)
