"""Store the recordings of one upload: those that are new, under their aircraft."""

from collections.abc import Sequence
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import segmentation
from flightsift.pipeline import files
from flightsift.pipeline.files import Original, Outcome
from flightsift.pipeline.fleets import UNKNOWN_TYPE, fleet_type
from flightsift.recording import Recording
from flightsift.server.archive.aircraft.service import aircraft_for, move_aircraft
from flightsift.server.archive.airports.service import current_airports
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.imports import replacement, rows
from flightsift.server.archive.imports.duplicates import find_twin
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage import Blobs


def stored_recordings(db: Session, upload: Upload) -> Sequence[StoredRecording]:
    query = select(StoredRecording).where(StoredRecording.upload_id == upload.id)
    return db.scalars(query.order_by(StoredRecording.id)).all()


def store_recordings(
    db: Session,
    blobs: Blobs,
    upload: Upload,
    recordings: Sequence[Recording],
    mapping: StoredMapping | None,
    above: replacement.Dependents,
) -> Outcome:
    """Write every blob first, and then the rows, so that the database is held only briefly."""
    stored, cycles = stored_recordings(db, upload), files.by_fingerprint(recordings)

    def twin_of(recording: Recording, flight: segmentation.Flight) -> Original | None:
        # Of two files that are stored already, the earlier stays the original.
        tail = recording.tail or upload.tail
        twin = find_twin(db, blobs, recording, flight, tail, upload.id, only_earlier=bool(stored))
        return Original(twin.file, twin.upload_id) if twin else None

    outcomes, readings = {}, []
    for fingerprint, recording in cycles.items():
        outcomes[fingerprint] = outcome = _as_duplicate(
            db, upload, fingerprint
        ) or files.new_flights(recording, partial(twin_of, recording), current_airports(db, blobs))
        if outcome.flights:
            readings.append(rows.write_blobs(blobs, recording, fingerprint, outcome.flights))
    of_upload = select(Aircraft).join(Flight).where(Flight.recording_id.in_([s.id for s in stored]))
    before = db.scalars(of_upload).unique().all() if stored else []
    fleet_ids = {each.fleet_id for each in before if readings}
    for old, new in replacement.pair_recordings(stored, readings) if readings else ():
        if new is None:
            assert old
            replacement.remove_rows(db, old, above)
            continue
        fingerprint = new.recording["fingerprint"]
        aircraft = _aircraft(db, upload, cycles[fingerprint], mapping, before)
        if old is None and not rows.add_rows(db, new, upload.id, aircraft.id):
            # Another worker got there first.
            outcomes[fingerprint] = _as_duplicate(db, upload, fingerprint) or outcomes[fingerprint]
            continue
        if old and not replacement.keep_if_unchanged(db, old, new, aircraft.id):
            replacement.replace_rows(db, old, new, aircraft.id, above)
        upload.fleet_id = aircraft.fleet_id
        fleet_ids.add(aircraft.fleet_id)
    for fleet_id in sorted(fleet_ids):
        fleets.request_analysis(db, fleet_id)
    return files.of_whole_file(list(outcomes.values()))


def _as_duplicate(db: Session, upload: Upload, fingerprint: str) -> Outcome | None:
    """Look for the same samples, or for the same bytes in a file that is past retention: that one
    cannot be read again, so its fingerprint may be an older reader's."""
    others = select(Upload).join(StoredRecording).where(Upload.id != upload.id)
    original = db.scalar(others.where(StoredRecording.fingerprint == fingerprint)) or db.scalar(
        others.join(Flight).where(Upload.sha256 == upload.sha256, Flight.purged).limit(1)
    )
    return files.duplicate_of(Original(original.name, original.id)) if original else None


def _aircraft(
    db: Session,
    upload: Upload,
    recording: Recording,
    mapping: StoredMapping | None,
    before: Sequence[Aircraft],
) -> Aircraft:
    """Find the recording's aircraft.

    A mapping decides its fleet, and moves it out of an unknown one. Without one, a file that is
    read again stays with the aircraft that it had `before`, unless that one is unclaimed.
    """
    fleet = mapping.fleet if mapping and not recording.simulated else None
    if len(before) == 1 and not fleet and not _is_unclaimed(before[0]):
        return before[0]
    aircraft_type = fleet.name if fleet else fleet_type(recording, upload.aircraft_type)
    aircraft = aircraft_for(db, aircraft_type, recording.tail or upload.tail, recording.simulated)
    unknown = aircraft.fleet.name.startswith(UNKNOWN_TYPE) and not aircraft.fleet.deidentified
    if fleet and aircraft.fleet != fleet and unknown:
        move_aircraft(db, aircraft, fleet)
    return aircraft


def _is_unclaimed(aircraft: Aircraft) -> bool:
    fleet = aircraft.fleet
    guarded = fleet.deidentified or fleet.retention_days or aircraft.registration
    return fleet.name.startswith(UNKNOWN_TYPE) and not guarded
