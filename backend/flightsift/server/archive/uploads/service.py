"""Take files in, and list them. Reading them is left to a worker: see `imports`."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

from sqlalchemy import func, or_, select, true, union
from sqlalchemy.orm import Session

from flightsift.pipeline.files import UploadStatus
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.service import type_named
from flightsift.server.archive.uploads import own_files
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.schemas import UploadFilter
from flightsift.server.core.accounts.models import Role
from flightsift.server.core.errors import ForbiddenError, NotFoundError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key
from flightsift.server.core.storage.privacy import access_of, is_withheld


@dataclass(frozen=True)
class Delivery:
    """What the files of one drop have in common."""

    batch: str
    user_id: int | None = None
    aircraft_type: str | None = None
    tail: str | None = None
    simulated: bool = False
    archive_id: int | None = None
    answers: dict[str, str] | None = None


def keep(blobs: Blobs, delivery: Delivery, path: str, content: IO[bytes]) -> Upload:
    """Store a file's bytes, once however often they come, and return its unsaved row.

    The bytes of a store's own file, a backup or a database are not stored.
    """
    if cause := own_files.refusal(path, content):
        return refused(delivery, path, cause)
    digest = hashlib.sha256()
    for chunk in _chunks(content):
        digest.update(chunk)
    size = content.tell()
    key = blob_key("originals", digest.hexdigest(), delivery.simulated)
    # Also if it is there: sending a file again then mends a damaged copy.
    content.seek(0)
    blobs.write(key, content)
    return Upload(
        path=_as_listed(path), size=size, sha256=digest.hexdigest(), blob_key=key, **vars(delivery)
    )


def refused(delivery: Delivery, path: str, cause: str) -> Upload:
    """Return the unsaved row of a file whose bytes are not kept."""
    outcome = {"status": UploadStatus.REJECTED, "message": cause}
    return Upload(path=_as_listed(path), size=0, **outcome, **vars(delivery))


def _as_listed(path: str) -> str:
    return path.replace("\\", "/")[-1000:] or "unnamed"


def register(db: Session, uploads: Iterable[Upload]) -> None:
    """Add uploads with the jobs that will read them. The caller commits."""
    for upload in uploads:
        db.add(upload)
        db.flush()
        if upload.status == UploadStatus.WAITING:
            jobs.enqueue(db, JobKind.IMPORT, upload.id)


def receive(
    db: Session, blobs: Blobs, delivery: Delivery, files: Iterable[tuple[str, IO[bytes]]]
) -> list[Upload]:
    """Store files, and commit a job to read each. Once this returns, every file will get an
    outcome.
    """
    delivery = replace(delivery, aircraft_type=type_named(db, delivery.aircraft_type))
    db.commit()  # hands the connection back while the files are written
    uploads = [keep(blobs, delivery, path, content) for path, content in files]
    register(db, uploads)
    db.commit()
    return uploads


def read_again(db: Session, uploads: Iterable[Upload]) -> None:
    """Queue uploads to be imported again. The caller commits."""
    for upload in (each for each in uploads if each.blob_key):
        upload.status, upload.message = UploadStatus.WAITING, ""
        jobs.enqueue(db, JobKind.IMPORT, upload.id)


def with_copies(db: Session, upload: Upload) -> list[Upload]:
    """Return an upload, followed by its original and its copies, as far as the user
    may see those.
    """
    first = upload.duplicate_of_id or upload.id
    same = or_(Upload.id == first, Upload.duplicate_of_id == first)
    others = db.scalars(select(Upload).where(same, Upload.id != upload.id, visible(db))).all()
    return [upload, *(each for each in others if not each.withheld)]


def visible(db: Session) -> Any:
    """Return the condition for the uploads that a user may see: their own, and those of the fleets
    whose days they may know.

    Any other file's name, even a rejected file's, could give away a flight.
    """
    access = access_of(db)
    if access.unlimited:
        return true()
    known = [fleet_id for fleet_id in db.scalars(select(Fleet.id)) if access.identifies(fleet_id)]
    return or_(Upload.user_id == access.user_id, Upload.fleet_id.in_(known))


def _holds_a_withheld_flight(db: Session, upload: Upload) -> bool:
    """Whether any of a file's flights, which can be of several fleets, is withheld."""
    # The flights' package imports this one, so its `flights_in` cannot be used here.
    flights, *files = (Upload.metadata.tables[n] for n in ("flights", "recordings", "copies"))
    query = select(Aircraft.fleet_id).join(flights)
    held = (query.join(each).where(each.c.upload_id == upload.id) for each in files)
    fleet_ids = db.connection().scalars(union(*held)).all()
    return any(is_withheld(upload, fleet_id) for fleet_id in fleet_ids)


def get_upload(db: Session, upload_id: int, whole: bool = False) -> Upload:
    """Return an upload that the user may see: with `whole`, only if none of it is withheld."""
    upload = db.scalar(select(Upload).where(Upload.id == upload_id, visible(db)))
    if upload is None:
        raise NotFoundError(f"There is no upload {upload_id}.")
    if whole and (upload.withheld or _holds_a_withheld_flight(db, upload)):
        raise ForbiddenError("This file is withheld. Ask a gatekeeper of its fleet.")
    return upload


def downloadable(db: Session, upload_id: int) -> Upload:
    """Return an upload if the user may download it, or raise an error. What an unread file holds is
    unknown, so fewer users may have those.
    """
    upload, access = get_upload(db, upload_id, whole=True), access_of(db)
    if upload.status != UploadStatus.IMPORTED and own_files.are_unchecked(db):
        raise ForbiddenError("Since an upgrade, this file waits for a worker to check it.")
    unread = select(Upload.id).where(
        Upload.status == UploadStatus.WAITING,
        or_(Upload.id == upload.id, Upload.archive_id == upload.id),
    )
    if access.withheld and not upload.fleet_id and db.scalar(unread.limit(1)):
        raise ForbiddenError("This file may be a withheld one. Try again once it has been read.")
    is_trusted = upload.user_id == access.user_id or access.role == Role.GATEKEEPER
    if upload.blob_key and not is_trusted and _holds_unread_bytes(db, upload):
        raise ForbiddenError(
            "This file, or one inside it, has not been read and could hold anything. "
            "Only its sender or a gatekeeper may download it."
        )
    return upload


def _holds_unread_bytes(db: Session, upload: Upload) -> bool:
    """Whether a file, or any that was unpacked from it, was rejected or has never been read."""
    inside = (Upload.batch == upload.batch) & Upload.path.startswith(
        f"{upload.path}/", autoescape=True
    )
    never_read = (Upload.status == UploadStatus.WAITING) & Upload.reader.is_(None)
    unread = select(Upload.id).where(
        or_(Upload.id == upload.id, inside), or_(Upload.status == UploadStatus.REJECTED, never_read)
    )
    return db.connection().scalar(unread.limit(1)) is not None


def list_uploads(db: Session, wanted: UploadFilter) -> Rows[Upload]:
    """Return a page of the uploads that the user may see, the newest first."""
    query = select(Upload).where(visible(db)).order_by(Upload.id.desc())
    query = query.where(*wanted.matching(Upload.batch, Upload.status))
    if wanted.unanswered:
        query = query.where(Upload.unanswered, Upload.blob_key.is_not(None))
    return wanted.fetch(db, query)


def count_by_status(db: Session, batch: str | None) -> dict[str, int]:
    """Count the user's uploads by their status, in one batch or in all."""
    query = select(Upload.status, func.count()).where(visible(db)).group_by(Upload.status)
    if batch:
        query = query.where(Upload.batch == batch)
    return {status: number for status, number in db.execute(query)}  # noqa: C416


def count_unmapped(db: Session) -> int:
    """Count the user's uploads that are waiting for a mapping."""
    waiting = Upload.status == UploadStatus.NEEDS_MAPPING
    return db.scalar(select(func.count()).select_from(Upload).where(waiting, visible(db))) or 0


def original(blobs: Blobs, upload: Upload) -> Iterator[bytes]:
    """Return an upload's bytes in chunks, or raise an error if they are not kept."""
    key = upload.blob_key
    if key is None:
        raise NotFoundError(
            f"{upload.name} is not kept: it could not be unpacked, holds a database, "
            "or is past retention."
        )

    def stream() -> Iterator[bytes]:
        with blobs.open(key) as content:
            yield from _chunks(content)

    return stream()


def _chunks(content: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: content.read(1024**2), b"")
