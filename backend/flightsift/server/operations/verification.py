"""Check every checksum and reference, and ask for what is derived to be made again."""

import hashlib
from dataclasses import dataclass, field

from sqlalchemy import delete, func, select, text
from sqlalchemy.orm import Session

from flightsift.pipeline.files import UploadStatus
from flightsift.progress import SILENT, Meter
from flightsift.recording.packing import PackedArrays
from flightsift.server.analysis.baselines.models import Baseline, BaselineState
from flightsift.server.analysis.baselines.service import model_digest, read_model
from flightsift.server.analysis.cohorts.models import Analysis
from flightsift.server.analysis.cohorts.service import forget_evidence
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.service import request_analysis
from flightsift.server.archive.flights.models import Approach, Flight, StoredRecording, Takeoff
from flightsift.server.archive.terrain.models import TerrainTile
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.service import read_again
from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.core.storage import Blobs, counters
from flightsift.server.core.storage.flags import Flag
from flightsift.server.core.storage.outages import outage
from flightsift.server.operations.references import Reference, references
from flightsift.server.reporting.tallies.upkeep import rebuild
from flightsift.server.tables import metadata

_SHA256_DIGITS = 64
# These tables' blobs are named by their checksums, and cannot be derived from any others.
_GIVEN = (Upload, Flag, TerrainTile)


@dataclass
class Report:
    """The outcome of a verification: all `problems`, and the `lost` ones that cannot be mended."""

    uploads: int
    flights: int
    problems: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)

    def add(self, problem: str, mended: bool) -> None:
        """Record a problem, and whether it was mended."""
        self.problems.append(f"{problem}: {'made again' if mended else 'it cannot be made again'}")
        self.lost += [] if mended else [problem]


def verify(db: Session, blobs: Blobs, meter: Meter = SILENT) -> Report:
    """Check the store, and commit the jobs that mend what can be mended."""
    uploads, flights = (db.scalar(select(func.count(t.id))) or 0 for t in (Upload, Flight))
    report = Report(uploads, flights)
    if db.get_bind().dialect.name == "sqlite":  # PostgreSQL keeps its own keys and pages
        for check in ("integrity_check", "foreign_key_check"):
            for row in db.execute(text(f"PRAGMA {check}")):
                if row[0] != "ok":
                    report.add(f"the database fails its {check.replace('_', ' ')} at {row}", False)
    for name in counters.catch_up(db.connection(), metadata.sorted_tables):
        report.add(f"the counter of ids in the table {name} is behind its rows", True)
    db.commit()
    checked = meter.each(list(references(db.connection())), "Checking files")
    faults = {each: why for each in checked if (why := _fault(blobs, each))}
    # A running worker may have replaced some meanwhile.
    standing = [each for each in references(db.connection()) if each in faults] if faults else []
    lost = {each.row_id for each in standing if each.table is Upload}
    for each in standing:
        name = each.key
        if each.table is Upload:
            name = f"the original of {db.get_one(Upload, each.row_id).path}"
        elif each.table is TerrainTile:
            name = f"the terrain file {db.get_one(TerrainTile, each.row_id).name}"
        report.add(f"{name} is {faults[each]}", _mend(db, blobs, each, lost))
    jobs = select(Job.id).where(Job.kind == JobKind.IMPORT, Job.subject_id == Upload.id)
    forgotten = select(Upload).where(Upload.status == UploadStatus.WAITING, ~jobs.exists())
    for upload in db.scalars(forgotten).all():
        report.add(f"the job that reads {upload.path} is missing", True)
        read_again(db, [upload])
    for fleet_id in db.scalars(select(Fleet.id)).all() if standing else ():
        request_analysis(db, fleet_id)
    db.commit()
    if rebuild(db):
        report.add("the tallies are wrong", True)
    return report


def _fault(blobs: Blobs, reference: Reference) -> str | None:
    named = reference.key.rpartition("/")[2].partition(".")[0]
    try:
        if reference.table is Baseline:
            digest = model_digest(read_model(blobs, reference.key))
            return "damaged" if len(named) == _SHA256_DIGITS and digest != named else None
        with blobs.open(reference.key) as content:
            if reference.table not in _GIVEN:
                PackedArrays(content).check()
                return None
            running = hashlib.sha256()
            while chunk := content.read(1024**2):
                running.update(chunk)
            return "damaged" if running.hexdigest() != named else None
    except FileNotFoundError:
        return "missing"
    except Exception as error:  # a damaged file can raise anything
        if outage(error):
            raise
        return "damaged"


def _mend(db: Session, blobs: Blobs, reference: Reference, lost_uploads: set[int]) -> bool:
    table = reference.table
    if table in _GIVEN:
        return False
    row = db.get(table, reference.row_id)
    if row is None:
        return True
    if table in (StoredRecording, Approach, Takeoff):
        upload = (row if table is StoredRecording else row.flight.recording).upload
        if upload.id in lost_uploads or not upload.blob_key:
            return False
        read_again(db, [upload])
    elif table is Analysis:
        forget_evidence(blobs, row)
        row.cohort.digest = None
    elif table is Baseline:
        # With no detector's version it is out of date, and so is trained again.
        row.state, row.message = BaselineState.FAILED, "its file was damaged"
        row.blob_key, row.detector_version = None, ""
    else:
        db.execute(delete(table).where(table.id == row.id))
    return True
