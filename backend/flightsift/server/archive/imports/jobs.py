"""The job that imports an upload: unpack or decode it, store its flights, and set its status.

A file that was imported before is read again, and its flights are replaced in place.
"""

from typing import IO

from sqlalchemy.orm import Session

from flightsift.formats import Unknown, UnreadableFileError, archive, check_size, interpret_all
from flightsift.formats.guessing import shows_a_flight
from flightsift.pipeline.files import Outcome, UploadStatus, questions_of, reader_of
from flightsift.recording import Recording
from flightsift.recording.questions import Question, Topic
from flightsift.segmentation.flights import stayed_on_the_ground
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.service import find_fleet
from flightsift.server.archive.imports.recordings import (
    store_recordings,
    stored_recordings,
    withdraw_flights,
)
from flightsift.server.archive.imports.replacement import Dependents
from flightsift.server.archive.mappings.lookup import Opened, open_upload
from flightsift.server.archive.uploads import own_files, questions, service
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.wording import count


def import_upload(db: Session, blobs: Blobs, upload_id: int, above: Dependents) -> None:
    """Read an upload, store or replace its flights, and set its status. An archive is unpacked into
    further uploads.
    """
    upload = db.get(Upload, upload_id)
    if upload is None or upload.blob_key is None:
        return
    # Read first, a copy would no longer match what its original was last read as.
    if upload.duplicate_of_id and jobs.follow(
        db, JobKind.IMPORT, upload.id, upload.duplicate_of_id
    ):
        return
    key = upload.blob_key
    _read(db, blobs, upload, key, above)
    if not upload.blob_key:
        jobs.enqueue(db, JobKind.EVICT, upload.id, part=key)


def _read(db: Session, blobs: Blobs, upload: Upload, key: str, above: Dependents) -> None:
    opened, recordings, asked = None, list[Recording](), list[Question]()
    try:
        with blobs.open(key) as content:
            if archive.is_archive(content):
                if upload.status != UploadStatus.UNPACKED:
                    _unpack(db, blobs, upload, content)
                upload.reader = reader_of(None)
                return
            check_size(upload.size)
            opened = open_upload(db, upload, content.read())
        if upload.mapping_id and not opened.stored and upload.status == UploadStatus.IMPORTED:
            raise UnreadableFileError("its mapping no longer fits the names of its columns")
        recordings, lack = _interpret(opened)
        asked = questions_of(recordings)
        if lack:
            recordings, outcome = [], Outcome(UploadStatus.NEEDS_MAPPING, lack)
        else:
            outcome = store_recordings(db, blobs, upload, recordings, opened.stored, above)
    except UnreadableFileError as error:
        outcome = Outcome(UploadStatus.REJECTED, str(error))
    parked = outcome.status is UploadStatus.NO_FLIGHT and all(map(stayed_on_the_ground, recordings))
    withdrawn = withdraw_flights(db, upload, outcome, above, parked and bool(recordings))
    _settle(db, upload, outcome, recordings[0].format if recordings else None, withdrawn)
    if opened:
        upload.signature = opened.signature
        upload.mapping_id = opened.stored.id if opened.stored else upload.mapping_id
    if recordings:
        upload.simulated = upload.simulated or recordings[0].simulated
    questions.keep(upload, [*asked, *outcome.questions])


def give_up(db: Session, upload_id: int, cause: str) -> None:
    """Record that an upload could not be read, with the cause. Any flights that it already has are
    kept.
    """
    if upload := db.get(Upload, upload_id):
        _settle(db, upload, Outcome(UploadStatus.REJECTED, f"reading it {cause}"), None)


def _settle(
    db: Session, upload: Upload, outcome: Outcome, file_format: str | None, withdrawn: bool = False
) -> None:
    if (
        outcome.status is not UploadStatus.IMPORTED
        and not withdrawn
        and stored_recordings(db, upload)
    ):
        message = f"kept as it was first read, since reading it again gave: {outcome.message}"
        outcome = Outcome(UploadStatus.IMPORTED, message)
    upload.status, upload.message = outcome.status, outcome.message
    upload.reader = reader_of(file_format)
    upload.duplicate_of_id = outcome.original.upload_id if outcome.original else None
    if upload.fleet_id is None and (fleet := _named_fleet(db, upload)) and fleet.deidentified:
        upload.fleet_id = fleet.id  # unread, it is withheld all the same
    # A copy goes with its original, unless that would take it out of de-identification.
    original = db.get(Upload, upload.duplicate_of_id) if upload.duplicate_of_id else None
    if original and (_is_guarded(db, original) or not _is_guarded(db, upload)):
        upload.fleet_id = original.fleet_id


def _is_guarded(db: Session, upload: Upload) -> bool:
    return bool(upload.fleet_id and db.get_one(Fleet, upload.fleet_id).deidentified)


def _named_fleet(db: Session, upload: Upload) -> Fleet | None:
    fleet, own = find_fleet(db, upload.aircraft_type or "", False), upload.sender_fleet_ids
    return fleet if fleet and (own is None or fleet.id in own) else None


def _interpret(opened: Opened) -> tuple[list[Recording], str]:
    """Return a file's recordings, and any reason for the file to wait for a mapping.

    A table waits if its column names suggest a flight but too few of them are understood. Any other
    table is read with its own names.
    """
    if opened.content is None:
        return [], opened.problem
    unknown = opened.content if isinstance(opened.content, Unknown) and not opened.stored else None

    def looks_like_a_flight() -> bool:
        return bool(unknown and shows_a_flight(unknown.guess().columns, both=False))

    try:
        recordings = interpret_all(opened.content, opened.options)
    except UnreadableFileError as error:
        if looks_like_a_flight():
            return [], str(error)
        raise
    asks = any(each.asks(Topic.UNIT) for each in recordings)
    if all(each.unmapped for each in recordings) and (asks or looks_like_a_flight()):
        return (
            recordings,
            "its columns look like a flight's, but finding one takes a speed, or a position with "
            "an altitude, and their units are neither stated nor plain from the values",
        )
    return recordings, ""


def _unpack(db: Session, blobs: Blobs, upload: Upload, content: IO[bytes]) -> None:
    delivery = service.Delivery(
        upload.batch,
        upload.user_id,
        upload.aircraft_type,
        upload.tail,
        upload.simulated,
        upload.id,
        upload.answers,
    )
    uploads, of_a_store = [], 0
    for member in archive.members(content, upload.name, db.info["settings"].data_dir):
        path = f"{upload.path}/{member.path}"
        if own_files.is_store_path(path) or (
            member.content and own_files.refusal(path, member.content)
        ):
            of_a_store += 1
            upload.blob_key = None  # at once, since the rest may fail to unpack
        elif member.content:
            uploads.append(service.keep(blobs, delivery, path, member.content))
        else:
            uploads.append(service.refused(delivery, path, member.error))
    service.register(db, uploads)
    upload.status, upload.message = UploadStatus.UNPACKED, count(len(uploads), "file")
    if of_a_store:
        left_out = f"{count(of_a_store, 'file')} of a database, a data folder or a backup"
        upload.message += f"; {left_out} left out, and the archive itself is not kept"
