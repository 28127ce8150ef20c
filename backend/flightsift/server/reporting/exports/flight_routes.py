"""Download one flight for another program. What is withheld from the reader is not in it."""

import io
from collections.abc import Callable
from functools import partial
from typing import IO

from fastapi import APIRouter, Response

from flightsift.recording import Recording
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PathId, download
from flightsift.server.reporting.exports import kml, samples, x_plane

router = APIRouter(prefix="/flights/{flight_id}", tags=["exports"], default_response_class=Response)
_MEDIA_TYPES = {
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "kml": "application/vnd.google-earth.kml+xml",
    "fdr": "text/plain",
}
Writer = Callable[[Flight, Recording, IO[bytes]], None]


def _export(db: Db, blobs: Blobs, flight_id: int, suffix: str, write: Writer) -> Response:
    flight, sink = get(db, Flight, flight_id), io.BytesIO()
    write(flight, readable_recording(blobs, flight), sink)
    name, simulated = f"flight-{flight.id}.{suffix}", flight.aircraft.fleet.simulated
    return download(sink.getvalue(), name, _MEDIA_TYPES[suffix], simulated)


@router.get("/export.csv")
def export_flight_as_csv(flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Download every sample of a flight as CSV, in standard units.

    A cell is empty between a parameter's own samples.
    """
    return _export(db, blobs, flight_id, "csv", samples.write_csv)


@router.get("/export.parquet")
def export_flight_as_parquet(flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Download every sample of a flight as Parquet, in the same table as the CSV export."""
    return _export(db, blobs, flight_id, "parquet", samples.write_parquet)


@router.get("/export.kml")
def export_flight_as_kml(flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Download a flight's path and episodes as KML, for Google Earth."""
    episodes = episodes_by_flight(db, [flight_id])[flight_id]
    leads = [get(db, Finding, episode.finding_ids[0]) for episode in episodes]
    return _export(db, blobs, flight_id, "kml", partial(kml.write_kml, findings=leads))


@router.get("/export.fdr")
def export_flight_for_x_plane(flight_id: PathId, db: Db, blobs: BlobStore) -> Response:
    """Download a flight's path, attitude and main instruments, for replay in X-Plane 12."""
    return _export(db, blobs, flight_id, "fdr", x_plane.write_fdr)
