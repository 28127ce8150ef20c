"""Store a segmented recording: first its blobs, which is slow, then its rows, which is quick."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy.orm import Session

from flightsift import segmentation
from flightsift.detectors.contract import Window
from flightsift.detectors.failures import Failure, attempt
from flightsift.pipeline.cohorts import approach_windows, takeoff_windows
from flightsift.recording import Recording
from flightsift.recording.packing import pack_recording
from flightsift.recording.quality import assess
from flightsift.recording.questions import Topic
from flightsift.segmentation.flights import why_unchecked
from flightsift.server.archive.flights.models import Approach, Flight, StoredRecording, Takeoff
from flightsift.server.archive.flights.outlines import outline_of
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key

AWAITING_ANALYSIS = "Waiting for analysis."


@dataclass(frozen=True)
class Prepared:
    """A recording's column values and its unsaved flights."""

    recording: dict[str, Any]
    flights: list[Flight]


def write_blobs(
    blobs: Blobs, recording: Recording, fingerprint: str, flights: Sequence[segmentation.Flight]
) -> Prepared:
    """Write a recording's samples and its flights' windows to the file store, and return its
    unsaved rows.
    """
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
            airborne_s=flight.airborne_s,
            unchecked=why_unchecked(recording, flight),
            zone_in_doubt=bool(recording.asks(Topic.ZONE)),
            outline=outline_of(recording, flight.start_s, flight.end_s),
            takeoffs=_takeoffs(blobs, recording, fingerprint, flight),  # it may add a note
            quality=asdict(assess(recording, (flight.start_s, flight.end_s), flight.airborne)),
            approaches=_approaches(blobs, recording, fingerprint, flight),
        )
        for flight in flights
    ]
    columns = {
        "fingerprint": fingerprint,
        "format": recording.format,
        "aircraft_type": recording.aircraft_type and recording.aircraft_type[:100],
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


def _keep_window(blobs: Blobs, name: str, window: Window) -> dict[str, Any]:
    """Write a window's blob, and return the columns that approaches and take-offs share."""
    key = blob_key("windows", f"{name}-{window.at_s:.0f}.parquet", window.samples.simulated)
    blobs.write(key, pack_recording(window.samples))
    return {
        "number": window.number,
        "airport": window.airport,
        "window_key": key,
        "comparable": window.obstacle is None,
        "summary": window.obstacle or AWAITING_ANALYSIS,
    }


def _takeoffs(
    blobs: Blobs, recording: Recording, fingerprint: str, flight: segmentation.Flight
) -> list[Takeoff]:
    windows = attempt(takeoff_windows, recording, flight)
    if isinstance(windows, Failure):
        recording.notes.append(f"its take-offs are not compared: finding them {windows.error}")
        return []
    name = f"{fingerprint}-up"
    return [Takeoff(lift_off_s=each.at_s, **_keep_window(blobs, name, each)) for each in windows]


def _approaches(
    blobs: Blobs, recording: Recording, fingerprint: str, flight: segmentation.Flight
) -> list[Approach]:
    return [
        Approach(
            kind=found.kind,
            touchdown_s=float(found.touchdown_s),
            touchdown_method=found.method,
            touchdown_estimated=found.estimated,
            runway=found.runway.name if found.runway else None,
            runway_geometry=asdict(found.runway) if found.runway else None,
            field_altitude_ft=found.field_altitude_ft,
            **_keep_window(blobs, fingerprint, window),
        )
        for found, window in zip(
            flight.approaches, approach_windows(recording, flight), strict=True
        )
    ]


def add_rows(db: Session, prepared: Prepared, upload_id: int, aircraft_id: int) -> None:
    """Add the rows of a new recording and its flights. The caller commits."""
    recording = StoredRecording(upload_id=upload_id, **prepared.recording)
    db.add(recording)
    db.flush()
    for flight in prepared.flights:
        flight.recording_id, flight.aircraft_id = recording.id, aircraft_id
    db.add_all(prepared.flights)
