"""The job that imports an upload: unpack or decode it, store its flights, and set its status.

A file that was imported before is read again, and its flights are replaced in place.
"""

from typing import IO

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import segmentation
from flightsift.formats import Unknown, UnreadableFileError, archive, check_size, interpret
from flightsift.formats.dates import AMBIGUOUS
from flightsift.formats.guessing import shows_a_flight
from flightsift.pipeline.files import (
    Original,
    Outcome,
    UploadStatus,
    duplicate_of,
    new_flights,
)
from flightsift.pipeline.fleets import UNKNOWN_TYPE, fleet_type
from flightsift.pipeline.wording import count
from flightsift.recording import Recording
from flightsift.server.archive.aircraft.service import aircraft_for, move_aircraft
from flightsift.server.archive.airports.service import current_airports
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.imports import rows
from flightsift.server.archive.imports.duplicates import find_twin
from flightsift.server.archive.imports.replacement import Dependents, replace_rows
from flightsift.server.archive.mappings.lookup import Opened, open_upload
from flightsift.server.archive.uploads import service
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage import Blobs


def import_upload(db: Session, blobs: Blobs, upload_id: int, above: Dependents) -> None:
    upload = db.get(Upload, upload_id)
    if upload is None or upload.blob_key is None or upload.status == UploadStatus.UNPACKED:
        return
    opened = recording = None
    try:
        with blobs.open(upload.blob_key) as content:
            if archive.is_archive(content):
                _unpack(db, blobs, upload, content)
                return
            check_size(upload.size)
            opened = open_upload(db, upload, content.read())
        if opened.content is None or _needs_mapping(opened):
            cause = opened.problem or "its columns are not known yet"
            outcome = Outcome(UploadStatus.NEEDS_MAPPING, cause)
        else:
            recording = interpret(opened.content, opened.options)
            outcome = _import_recording(db, blobs, upload, recording, opened, above)
    except UnreadableFileError as error:
        outcome = Outcome(UploadStatus.REJECTED, str(error))
    _settle(db, upload, outcome)
    if opened:
        upload.signature = opened.signature
        upload.mapping_id = opened.stored.id if opened.stored else upload.mapping_id
    if recording:
        upload.simulated = upload.simulated or recording.simulated
        upload.ambiguous_date |= any(AMBIGUOUS in note for note in recording.notes)


def give_up(db: Session, upload_id: int, cause: str) -> None:
    if upload := db.get(Upload, upload_id):
        _settle(db, upload, Outcome(UploadStatus.REJECTED, f"reading it {cause}"))


def _stored(db: Session, upload: Upload) -> StoredRecording | None:
    return db.scalar(select(StoredRecording).where(StoredRecording.upload_id == upload.id))


def _settle(db: Session, upload: Upload, outcome: Outcome) -> None:
    if outcome.status is not UploadStatus.IMPORTED and _stored(db, upload):
        message = f"kept as it was first read, since reading it again gave: {outcome.message}"
        outcome = Outcome(UploadStatus.IMPORTED, message)
    upload.status, upload.message = outcome.status, outcome.message
    upload.duplicate_of_id = outcome.original.upload_id if outcome.original else None
    if upload.duplicate_of_id and (original := db.get(Upload, upload.duplicate_of_id)):
        upload.fleet_id = original.fleet_id


def _needs_mapping(opened: Opened) -> bool:
    """Say whether an unknown table looks like a flight. Any other keeps its own names."""
    if opened.stored or not isinstance(opened.content, Unknown):
        return False
    return shows_a_flight(opened.content.guess().columns, both=False)


def _unpack(db: Session, blobs: Blobs, upload: Upload, content: IO[bytes]) -> None:
    delivery = service.Delivery(
        upload.batch,
        upload.user_id,
        upload.aircraft_type,
        upload.tail,
        upload.simulated,
        upload.id,
        upload.day_first,
    )
    uploads = []
    for member in archive.members(content, upload.name):
        path = f"{upload.path}/{member.path}"
        if member.content:
            uploads.append(service.keep(blobs, delivery, path, member.content))
        else:
            outcome = {"status": UploadStatus.REJECTED, "message": member.error}
            uploads.append(Upload(path=path[-1000:], size=0, **outcome, **vars(delivery)))
    service.register(db, uploads)
    upload.status, upload.message = UploadStatus.UNPACKED, count(len(uploads), "file")


def _import_recording(
    db: Session,
    blobs: Blobs,
    upload: Upload,
    recording: Recording,
    opened: Opened,
    above: Dependents,
) -> Outcome:
    fingerprint, stored = recording.fingerprint(), _stored(db, upload)
    same = select(Upload).join(StoredRecording).where(StoredRecording.fingerprint == fingerprint)
    if original := db.scalar(same.where(Upload.id != upload.id)):
        return duplicate_of(Original(original.name, original.id))

    def twin_of(flight: segmentation.Flight) -> Original | None:
        twin = find_twin(db, blobs, recording, flight, recording.tail or upload.tail, upload.id)
        return Original(twin.file, twin.upload_id) if twin else None

    outcome = new_flights(recording, twin_of, current_airports(db, blobs))
    if not outcome.flights:
        return outcome
    prepared = rows.write_blobs(blobs, recording, fingerprint, outcome.flights)
    aircraft = _aircraft(db, upload, recording, opened)
    if stored:
        before = select(Aircraft.fleet_id).join(Flight).where(Flight.recording_id == stored.id)
        for fleet_id in db.scalars(before.distinct()).all():
            fleets.request_analysis(db, fleet_id)
        replace_rows(db, stored, prepared, aircraft.id, above)
    elif not rows.add_rows(db, prepared, upload.id, aircraft.id):
        original = db.scalars(same).one()  # another worker got there first
        return duplicate_of(Original(original.name, original.id))
    fleets.request_analysis(db, aircraft.fleet_id)
    upload.fleet_id = aircraft.fleet_id
    return outcome


def _aircraft(db: Session, upload: Upload, recording: Recording, opened: Opened) -> Aircraft:
    """Find the recording's aircraft.

    A mapping decides its fleet, and moves it out of an unknown one.
    """
    fleet = opened.stored.fleet if opened.stored and not recording.simulated else None
    aircraft_type = fleet.name if fleet else fleet_type(recording, upload.aircraft_type)
    tail = recording.tail or upload.tail
    aircraft = aircraft_for(db, aircraft_type, tail, recording.simulated)
    if (
        fleet
        and aircraft.fleet != fleet
        and aircraft.fleet.name.startswith(UNKNOWN_TYPE)
        and not aircraft.fleet.deidentified
    ):
        move_aircraft(db, aircraft, fleet)
    return aircraft
