"""Say what a file's columns mean, and see the plots that result."""

from fastapi import APIRouter, Request, Response

from flightsift.formats.mapping import Mapping
from flightsift.recording import units
from flightsift.recording.catalogue import CATALOGUE, Kind, Quantity, Role
from flightsift.server.archive.mappings import lookup, service
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift_frontend.figures import mapping as figures
from flightsift_frontend.rendering import render

router = APIRouter()


def _choice(quantity: Quantity) -> dict[str, object]:
    is_switch = quantity.kind is Kind.DISCRETE and quantity.high == 1
    return {
        "name": quantity.name,
        "label": quantity.label,
        "system": quantity.system.capitalize(),
        "units": units.choices(quantity.unit) if quantity.unit else [],
        "reversible": bool(quantity.unit) or is_switch,
    }


_CHOICES = [
    _choice(q) for q in CATALOGUE.values() if q.role != Role.BOOKKEEPING and q.name != "height"
]


@router.get("/uploads/{upload_id}/mapping")
def mapping(request: Request, upload_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Show the form that says what an upload's columns mean, with a preview."""
    upload = service.mappable(db, upload_id)
    stored = lookup.find_mapping(db, upload, upload.signature or "", None)
    try:
        preview, problem = service.preview(db, blobs, upload), ""
    except FlightsiftError as error:
        preview, problem = None, str(error)
    return render(
        request,
        "archive/mapping.html",
        upload=upload,
        stored=stored,
        with_layout=[each.fleet.name for each in lookup.fitting(db, upload.signature or "")],
        preview=preview,
        problem=problem,
        figure=preview and figures.result(preview.recording),
        fleets=service.named_fleets(db),
        choices=_CHOICES,
        catalogue=CATALOGUE,
    )


@router.post("/uploads/{upload_id}/mapping")
def result(
    request: Request, upload_id: PathId, mapping: Mapping, db: Db, blobs: BlobStore
) -> Response:
    """Show the preview of a proposed mapping, as a part of the page. Nothing is saved."""
    preview = service.preview(db, blobs, service.mappable(db, upload_id), mapping)
    figure = figures.result(preview.recording)
    return render(request, "archive/mapping_result.html", preview=preview, figure=figure)
