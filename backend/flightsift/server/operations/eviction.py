"""Remove the databases, backups and data folders that earlier releases took in as uploads."""

import json
import re

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from flightsift.server.archive.flights.models import StoredRecording
from flightsift.server.archive.uploads import own_files
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.audit import service as audit
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import in_batches
from flightsift.server.operations.deletions.rows import Values, chunks_of
from flightsift.wording import count

# `flightsift import` keeps only a file's name, which for a blob begins with a digest.
_NAME_IN_A_STORE = re.compile(r"[0-9a-f]{32}[^/]*|[^/]*\.msg")


def schedule(db: Session) -> None:
    """Queue the eviction job, unless it has already run on this store. The caller commits."""
    if own_files.are_unchecked(db):
        jobs.enqueue(db, JobKind.EVICT, 0)


def evict(db: Session, blobs: Blobs, _subject: int, key: str = "") -> None:
    """Remove the uploads that are Flightsift's own files, also from Recently deleted.

    An upload that gave flights stays. An archive that held such a file loses its own bytes. With a
    `key`, only that blob is dropped.
    """
    keys = {key} if key else _forget_uploads(db, blobs)
    deleted = {row["blob_key"] for _, rows in chunks_of(db, "uploads") for row in rows}
    for each in keys - deleted:
        if not db.scalar(select(Upload.id).where(Upload.blob_key == each).limit(1)):
            blobs.delete(each)


def _forget_uploads(db: Session, blobs: Blobs) -> set[str]:
    """Delete the rows of uploads that are Flightsift's own files, and return their blob keys."""
    stored = [dict(row) for row in db.connection().execute(select(Upload.__table__)).mappings()]
    chunks = list(chunks_of(db, "uploads"))
    uploads = [*stored, *(row for _, rows in chunks for row in rows)]
    flown = set(db.scalars(select(StoredRecording.upload_id)))
    flown |= {row["upload_id"] for _, rows in chunks_of(db, "recordings") for row in rows}
    unflown = [row for row in uploads if row["id"] not in flown]

    found = {row["id"] for row in unflown if _is_own(blobs, row)}
    batches = {row["batch"] for row in unflown if row["id"] in found}
    beside = (row for row in unflown if row["batch"] in batches)
    found |= {row["id"] for row in beside if _NAME_IN_A_STORE.fullmatch(row["path"])}
    found |= {row["id"] for row in unflown if row["archive_id"] in found}
    emptied = {row["archive_id"] for row in uploads if row["id"] in found} | found
    going = found - {row["archive_id"] for row in uploads if row["id"] not in found}
    keys = {row["blob_key"] for row in uploads if row["id"] in emptied} - {None}

    for some in in_batches(sorted(emptied - {None})):
        db.execute(update(Upload).where(Upload.id.in_(some)).values(blob_key=None))
    for some in in_batches(sorted(going)):
        db.execute(delete(Upload).where(Upload.id.in_(some)))
    for chunk, rows in chunks:
        left = (row for row in rows if row["id"] not in going)
        chunk.rows = json.dumps([r | {"blob_key": None} if r["id"] in emptied else r for r in left])
    jobs.cancel_orphans(db)
    own_files.mark_checked(db)
    if found:
        removed = f"Removed {count(len(found), 'upload')} of a database, a data folder or a backup"
        audit.expect(db, "", "deletion", removed)
    return keys


def _is_own(blobs: Blobs, upload: Values) -> bool:
    if upload["blob_key"] is None:
        return False
    try:
        with blobs.open(upload["blob_key"]) as content:
            return own_files.refusal(upload["path"], content) is not None
    except FileNotFoundError:
        return False
