"""Hand stored corrections of faulty altimeters on to events and to the comparison of approaches."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.detectors.contract import CORRECTED, Corrections, approach_key
from flightsift.detectors.nadca.detector import Check, corrections_of
from flightsift.pipeline.cohorts import corrected_window
from flightsift.pipeline.registry import SENSOR_FAULT
from flightsift.recording.packing import pack_recording
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.results import service as results
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs


def stored(db: Session, blobs: Blobs, flight_id: int) -> Corrections:
    row = results.find_result(db, flight_id, SENSOR_FAULT)
    landings = row.details.get(CORRECTED, ()) if row else ()
    checks = {each: results.load_evidence(blobs, row, Check.unpack, each) for each in landings}
    return {landing: corrections_of(check) for landing, check in checks.items() if check}


def cut_windows_again(db: Session, blobs: Blobs, fleet_id: int) -> set[int]:
    """Write the window of each approach that was scored with other corrections than it now has,
    and return their ids. Only the job that scores them calls this, so none is scored meanwhile."""
    faulty = select(Finding.approach_id).where(Finding.detector == SENSOR_FAULT.name)
    query = (
        select(Approach, StoredResult.details)
        .join(Flight, Flight.id == Approach.flight_id)
        .join(Aircraft)
        .join(StoredResult, StoredResult.flight_id == Flight.id)
        .where(Aircraft.fleet_id == fleet_id, StoredResult.detector == SENSOR_FAULT.name)
        .where(Approach.id.in_(faulty), Approach.comparable, ~Flight.purged)
    )
    changed = set()
    for approach, details in db.execute(query).all():
        landing = approach_key(approach.number)
        used = (approach.explanation or {}).get(CORRECTED, "")
        # One that has no score may hold a window that was cut with any.
        if used != details.get(CORRECTED, {}).get(landing, "") or not approach.explanation:
            corrections = stored(db, blobs, approach.flight_id).get(landing, ())
            recording = load_recording(blobs, approach.flight.recording.blob_key)
            window = corrected_window(recording, approach.as_found(), corrections)
            blobs.write(approach.window_key, pack_recording(window))
            changed.add(approach.id)
    return changed
