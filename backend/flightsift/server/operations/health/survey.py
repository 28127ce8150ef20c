"""How much room the store takes. Walking it is slow, so a worker does that each hour."""

import json
import shutil
import time
from collections import Counter

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs.models import Job, JobKind, JobState
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import PARTIAL, SIMULATED_FOLDER, time_written
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.flags import get_flag, set_flag
from flightsift.server.operations.deletions.models import Deletion
from flightsift.server.operations.deletions.service import held_for_undoing
from flightsift.server.operations.health.schemas import StorageOut
from flightsift.server.operations.references import references

_FLAG = "survey"
# The folders of what is worked out from originals. Version 0.1.0 wrote the last three.
_DERIVED = {"recordings", "windows", "evidence", "results", "checks", "scans", "watches"}
_ABANDONED_AFTER_S = 24 * 3600
_SIZE = {
    "sqlite": "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
    "postgresql": "SELECT pg_database_size(current_database())",
}


def survey(db: Session, blobs: Blobs, _subject: int) -> None:
    """Measure the stored blobs, and delete any that are half-written, or derived and unused.

    Once the demo has been removed, all in the simulated folder goes too.
    """
    sizes: Counter[str] = Counter()
    begun, demo_is_gone = time.time(), not _holds_simulated(db)
    saved = {reference.key for reference in references(db.connection())}
    saved |= held_for_undoing(db.connection())
    for key, details in blobs.walk():
        unused = key.endswith(PARTIAL) or (_DERIVED & {*key.split("/")} and key not in saved)
        written = time_written(details)
        left_over = demo_is_gone and key.startswith(f"{SIMULATED_FOLDER}/") and written <= begun
        if left_over or (unused and begun - written > _ABANDONED_AFTER_S):
            blobs.delete(key)
        else:
            sizes[key.partition("/")[0]] += details["size"]
    set_flag(db, _FLAG, json.dumps({"blobs": sizes, "surveyed_at": now().isoformat()}))


def _holds_simulated(db: Session) -> bool:
    """Whether anything simulated is stored, or may be being stored."""
    rows = (select(table.id).where(table.simulated) for table in (Fleet, Upload, Deletion))
    # An import finds out that its file is simulated, and writes there, before it commits.
    writing = Job.kind.in_([JobKind.SIMULATE, JobKind.IMPORT]), Job.state == JobState.RUNNING
    return any(db.scalar(query.limit(1)) for query in (select(Job.id).where(*writing), *rows))


def storage(db: Session, blobs: Blobs) -> StorageOut:
    """Return the database's size, the blobs' sizes at the last survey, and the free space."""
    folder = blobs.folder
    return StorageOut(
        database=db.scalar(text(_SIZE[db.get_bind().dialect.name])),
        free=shutil.disk_usage(folder).free if folder and folder.exists() else None,
        **json.loads(get_flag(db, _FLAG) or '{"blobs": {}, "surveyed_at": null}'),
    )
