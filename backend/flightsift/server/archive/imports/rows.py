"""Store a segmented recording: first its blobs, which is slow, then its rows, which is quick."""

from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy.orm import Session

from flightsift import segmentation
from flightsift.detectors.lof_tukey.cohorts import why_not_comparable
from flightsift.detectors.lof_views.takeoffs import Climb, climbs
from flightsift.recording import Recording
from flightsift.recording.packing import pack_recording
from flightsift.recording.quality import assess
from flightsift.segmentation.window import approach_window
from flightsift.server.archive.flights.models import Approach, Flight, StoredRecording, Takeoff
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key
from flightsift.server.core.storage.database import insert

AWAITING_ANALYSIS = "Waiting for analysis."


@dataclass(frozen=True)
class Prepared:
    """A recording's column values and its unsaved flights."""

    recording: dict[str, Any]
    flights: list[Flight]


def write_blobs(
    blobs: Blobs, recording: Recording, fingerprint: str, flights: list[segmentation.Flight]
) -> Prepared:
    key = blob_key("recordings", f"{fingerprint}.parquet", recording.simulated)
    blobs.write(key, pack_recording(recording))
    rows = [
        Flight(
            started_at=recording.start and recording.start + timedelta(seconds=flight.start_s),
            month=recording.start
            and f"{recording.start + timedelta(seconds=flight.start_s):%Y-%m}",
            start_s=flight.start_s,
            end_s=flight.end_s,
            departure=flight.departure,
            arrival=flight.arrival,
            phases=[asdict(phase) for phase in flight.phases],
            airborne_s=flight.airborne[1] - flight.airborne[0],
            quality=asdict(assess(recording, (flight.start_s, flight.end_s), flight.airborne)),
            approaches=[
                _approach(blobs, recording, fingerprint, number, approach)
                for number, approach in enumerate(flight.approaches, start=1)
            ],
            takeoffs=[_takeoff(blobs, fingerprint, each) for each in climbs(recording, flight)],
        )
        for flight in flights
    ]
    columns = {
        "fingerprint": fingerprint,
        "format": recording.format,
        "started_at": recording.start,
        "duration_s": recording.duration_s,
        "notes": recording.notes,
        "parameters": [
            {"source": p.source, "name": p.name, "unit": p.unit}
            for p in recording.parameters
            if p.valid.any()
        ],
        "blob_key": key,
    }
    return Prepared(columns, rows)


def _takeoff(blobs: Blobs, fingerprint: str, found: Climb) -> Takeoff:
    name = f"{fingerprint}-up-{found.lift_off_s:.0f}.parquet"
    key = blob_key("windows", name, found.window.simulated)
    blobs.write(key, pack_recording(found.window))
    return Takeoff(
        number=found.number,
        lift_off_s=found.lift_off_s,
        airport=found.airport,
        window_key=key,
        comparable=True,
        summary=AWAITING_ANALYSIS,
    )


def _approach(
    blobs: Blobs, recording: Recording, fingerprint: str, number: int, found: segmentation.Approach
) -> Approach:
    window = approach_window(recording, found)
    key = blob_key("windows", f"{fingerprint}-{found.touchdown_s:.0f}.parquet", recording.simulated)
    blobs.write(key, pack_recording(window))
    obstacle = why_not_comparable(found.kind, window)
    return Approach(
        number=number,
        kind=found.kind,
        touchdown_s=float(found.touchdown_s),
        touchdown_method=found.method,
        airport=found.airport,
        runway=found.runway.name if found.runway else None,
        runway_geometry=asdict(found.runway) if found.runway else None,
        field_altitude_ft=found.field_altitude_ft,
        window_key=key,
        comparable=obstacle is None,
        summary=obstacle or AWAITING_ANALYSIS,
    )


def add_rows(db: Session, prepared: Prepared, upload_id: int, aircraft_id: int) -> bool:
    """Add the rows, unless the same recording is stored already. The caller commits."""
    statement = insert(db, StoredRecording).values(upload_id=upload_id, **prepared.recording)
    recording_id = db.scalar(statement.on_conflict_do_nothing().returning(StoredRecording.id))
    if recording_id is None:
        return False
    for flight in prepared.flights:
        flight.recording_id, flight.aircraft_id = recording_id, aircraft_id
    db.add_all(prepared.flights)
    return True
