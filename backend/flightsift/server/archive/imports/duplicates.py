"""Find the stored flight that a new one repeats, though their samples are not the very same."""

from datetime import timedelta

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from flightsift import segmentation
from flightsift.recording import Recording
from flightsift.segmentation import likeness
from flightsift.server.archive.flights.models import Approach, Flight, StoredRecording
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs

_MOST_COMPARED = 20


def find_twin(
    db: Session,
    blobs: Blobs,
    recording: Recording,
    flight: segmentation.Flight,
    tail: str | None,
    upload_id: int,
    only_earlier: bool = False,
) -> Flight | None:
    """Return the flight of another upload that is this same flight, if there is one."""
    start_s, length_s = flight.airborne[0], flight.airborne_s
    off_by = func.abs(Flight.airborne_s - length_s)
    slack = likeness.SAME_LENGTH_S
    query = select(Flight).where(Flight.airborne_s.between(length_s - slack, length_s + slack))
    others = (
        StoredRecording.upload_id < upload_id
        if only_earlier
        else StoredRecording.upload_id != upload_id
    )
    query = query.where(Flight.recording.has(others), ~Flight.purged, ~Flight.no_longer_found)
    # A corrected row no longer says what its file does.
    corrected = or_(Flight.given.is_not(None), Flight.approaches.any(Approach.given.is_not(None)))
    if recording.start:
        # A flight starts with its taxi, of which one recording may hold more.
        lift_off = recording.start + timedelta(seconds=start_s)
        near = Flight.started_at.between(
            lift_off - timedelta(hours=3), lift_off + likeness.SAME_START
        )
        query = query.where(or_(near, Flight.started_at.is_(None), corrected))
    for column, airport in ((Flight.departure, flight.departure), (Flight.arrival, flight.arrival)):
        if airport:
            query = query.where(or_(column == airport, column.is_(None), corrected))
    candidates = (
        [] if recording.unmapped else db.scalars(query.order_by(off_by).limit(_MOST_COMPARED)).all()
    )
    mine = likeness.sketch(recording, flight, tail) if candidates else None
    for other in candidates:
        assert mine
        stored = load_recording(blobs, other.recording.blob_key, mine.means)
        if mine.matches(likeness.sketch(stored, other.as_found(), other.aircraft.system_id)):
            return other
    return None
