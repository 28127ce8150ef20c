"""Cut an approach's window anew when the corrections of its faulty sensors have changed."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.detectors import Nature
from flightsift.detectors.contract import approach_key
from flightsift.pipeline.cohorts import corrected_window
from flightsift.pipeline.registry import correcting
from flightsift.recording.packing import pack_recording
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.hooks import stored_corrections
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.analysis.results.service import DIGESTS
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs


def cut_windows_again(db: Session, blobs: Blobs, fleet_id: int) -> dict[int, str | None]:
    """Rewrite the stored samples of each approach whose sensor corrections have changed since it
    was scored.

    Return the digest of each one's new corrections by its id, to be saved with its new score. Only
    the job that scores approaches calls this, so none is scored meanwhile.
    """
    faulty = select(Finding.approach_id).where(Finding.nature == Nature.FAULTY_SENSOR)
    query = (
        select(Approach, StoredResult.details)
        .join(Flight, Flight.id == Approach.flight_id)
        .join(Aircraft)
        .join(StoredResult, StoredResult.flight_id == Flight.id)
        .where(Aircraft.fleet_id == fleet_id, StoredResult.detector.in_(correcting()))
        .where(Approach.id.in_(faulty), Approach.comparable, ~Flight.purged)
    )
    changed = {}
    for approach, details in db.execute(query).all():
        landing = approach_key(approach.number)
        digest = details.get(DIGESTS, {}).get(landing)
        # One that has no score may hold a window that was cut with any.
        if digest != approach.corrections_digest or not approach.explanation:
            corrections = stored_corrections(db, blobs, approach.flight_id).get(landing, ())
            recording = load_recording(blobs, approach.flight.recording.blob_key)
            window = corrected_window(recording, approach.as_found(), corrections)
            blobs.write(approach.window_key, pack_recording(window))
            changed[approach.id] = digest
    return changed
