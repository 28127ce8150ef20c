"""The worker's side of an upload: unpack or decode it, and settle its status."""

from typing import IO

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.airports.service import current_airports
from flightsift.fleets import service as fleets
from flightsift.fleets.naming import fleet_type
from flightsift.flights import saving
from flightsift.flights.models import StoredRecording
from flightsift.formats import UnreadableFileError, archive, check_size, read_recording
from flightsift.recording import Recording
from flightsift.segmentation import find_flights
from flightsift.segmentation.flights import why_no_flight
from flightsift.storage import Blobs
from flightsift.uploads import service
from flightsift.uploads.models import Upload
from flightsift.uploads.status import UploadStatus, count, duplicate_message, imported_message


def import_upload(db: Session, blobs: Blobs, upload_id: int) -> None:
    upload = db.get(Upload, upload_id)
    if upload is None or upload.blob_key is None or upload.status != UploadStatus.WAITING:
        return
    try:
        with blobs.open(upload.blob_key) as content:
            if archive.is_archive(content):
                _unpack(db, blobs, upload, content)
                return
            check_size(upload.size)
            recording = read_recording(content.read())
    except UnreadableFileError as error:
        upload.status, upload.message = UploadStatus.REJECTED, str(error)
    else:
        _import_recording(db, blobs, upload, recording)


def give_up(db: Session, upload_id: int, cause: str) -> None:
    if upload := db.get(Upload, upload_id):
        upload.status, upload.message = UploadStatus.REJECTED, f"reading it {cause}"


def _unpack(db: Session, blobs: Blobs, upload: Upload, content: IO[bytes]) -> None:
    delivery = service.Delivery(
        upload.batch, upload.user_id, upload.aircraft_type, upload.tail, upload.simulated, upload.id
    )
    uploads = []
    for member in archive.members(content):
        path = f"{upload.path}/{member.path}"
        if member.content:
            uploads.append(service.keep(blobs, delivery, path, member.content))
        else:
            outcome = {"status": UploadStatus.REJECTED, "message": member.error}
            uploads.append(Upload(path=path, size=0, **outcome, **vars(delivery)))
    service.register(db, uploads)
    upload.status, upload.message = UploadStatus.UNPACKED, count(len(uploads), "file")


def _import_recording(db: Session, blobs: Blobs, upload: Upload, recording: Recording) -> None:
    fingerprint = recording.fingerprint()
    same = select(Upload).join(StoredRecording).where(StoredRecording.fingerprint == fingerprint)
    original = db.scalar(same)
    if original is None:
        flights = find_flights(recording, current_airports(db, blobs))
        if not flights:
            upload.status, upload.message = UploadStatus.NO_FLIGHT, why_no_flight(recording)
            return
        prepared = saving.write_blobs(blobs, recording, fingerprint, flights)
        aircraft_type = fleet_type(recording, upload.aircraft_type)
        tail = recording.tail or upload.tail
        aircraft = fleets.aircraft_for(db, aircraft_type, tail, recording.simulated)
        if saving.add_rows(db, prepared, upload.id, aircraft.id):
            upload.status, upload.message = UploadStatus.IMPORTED, imported_message(flights)
            upload.simulated = recording.simulated
            fleets.request_analysis(db, aircraft.fleet_id)
            return
        original = db.scalars(same).one()  # another worker got there first
    upload.status, upload.message = UploadStatus.DUPLICATE, duplicate_message(original.name)
    upload.duplicate_of_id, upload.simulated = original.id, recording.simulated
