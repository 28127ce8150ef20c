"""After a fleet's retention period, remove its flights' samples and originals, who flew them, and
the weather reports of that time.

Other rows stay: flights, measurements, events, scores, findings, reviews, cases and the work log.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Select, delete, func, or_, select, update
from sqlalchemy.orm import Session

from flightsift.server.analysis.cohorts.models import COMPARED, Analysis, Cohort
from flightsift.server.analysis.cohorts.service import forget_evidence
from flightsift.server.analysis.passes import service as passes
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.service import request_analysis
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import (
    Approach,
    Copy,
    Flight,
    StoredRecording,
    Takeoff,
)
from flightsift.server.archive.protection.periods import cutoff, older_than
from flightsift.server.archive.squares import service as squares
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.weather.models import WeatherReport
from flightsift.server.archive.weather.reports import IN_FORCE
from flightsift.server.casework.crew.models import CrewDecision, CrewLink, CrewRequest, Duty
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes import UNDO_WITHIN
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.core.schemas import count_rows
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import now

_AT_ONCE = 200


def _cutoff(fleet: Fleet, at: datetime | None = None) -> datetime:
    return cutoff(fleet.retention_days or 0, fleet.deidentified, at or now())


def _is_held() -> Any:
    """Return the condition that a change to an aircraft or its fleet can still be undone."""
    return Aircraft.kept_until.is_not(None) & (Aircraft.kept_until > now())


def expired(fleet: Fleet) -> Select[Any]:
    """Select the recordings whose samples are due to be removed.

    A file that was old when it came stays a while, since its fleet or its date may be a slip.
    """
    stay = min(UNDO_WITHIN, timedelta(days=fleet.retention_days or 0))
    settled = ~_is_held(), Upload.created_at < now() - stay
    return older_than(_cutoff(fleet), Aircraft.fleet_id == fleet.id, *settled)


def coming_removals(db: Session, fleet: Fleet) -> list[tuple[datetime, int]]:
    """Return each day on which an aircraft's hold on retention ends, and the recordings then due.

    The recordings are given as a count.
    """
    held = select(Aircraft).where(Aircraft.fleet_id == fleet.id, _is_held())
    found: Counter[datetime] = Counter()
    for aircraft in db.scalars(held).all() if fleet.retention_days else ():
        assert aircraft.kept_until
        going = older_than(_cutoff(fleet, aircraft.kept_until), Aircraft.id == aircraft.id)
        day = aircraft.kept_until.replace(hour=0, minute=0, second=0, microsecond=0)
        found[day] += count_rows(db, going)
    return sorted((+found).items())


def schedule(db: Session) -> None:
    """Queue each fleet's purge, unless one waits already. The caller commits."""
    for fleet_id in db.scalars(select(Fleet.id).where(Fleet.retention_days.is_not(None))).all():
        if not db.scalar(select(Job.id).where(Job.waiting_key == f"{JobKind.PURGE}:{fleet_id}")):
            jobs.enqueue(db, JobKind.PURGE, fleet_id)


def purge(db: Session, blobs: Blobs, fleet_id: int) -> None:
    """Remove expired samples. Blobs go first: if the rows fail to commit, a rerun finishes."""
    fleet = db.get(Fleet, fleet_id)
    if fleet is None or fleet.retention_days is None:
        return
    _forget_copies(db, blobs, fleet.id)
    _forget_records(db, fleet)
    ids = db.scalars(expired(fleet).limit(_AT_ONCE)).all()
    if ids:
        remove_samples(db, blobs, fleet, ids)
        jobs.enqueue(db, JobKind.PURGE, fleet.id)


def remove_samples(db: Session, blobs: Blobs, fleet: Fleet, ids: Sequence[int]) -> None:
    """Remove the samples and originals of the recordings with these ids."""
    flights = select(Flight.id).where(Flight.recording_id.in_(ids))
    results = db.scalars(select(StoredResult).where(StoredResult.flight_id.in_(flights))).all()
    originals = _originals(db, list(ids))
    keys = [
        *originals,
        *db.scalars(select(StoredRecording.blob_key).where(StoredRecording.id.in_(ids))),
        *db.scalars(select(Approach.window_key).where(Approach.flight_id.in_(flights))),
        *db.scalars(select(Takeoff.window_key).where(Takeoff.flight_id.in_(flights))),
        *(key for result in results for key in result.evidence.values()),
    ]
    for key in filter(None, keys):
        blobs.delete(key)
    for phase, compared in COMPARED.items():
        gone = select(compared.id).where(compared.flight_id.in_(flights))
        _forget_evidence(db, blobs, fleet.id, phase, set(db.scalars(gone)))
    for compared in COMPARED.values():
        db.execute(update(compared).where(compared.flight_id.in_(flights)).values(comparable=False))
    passes.unindex(db, flights)
    squares.unindex(db, flights)
    db.execute(delete(CrewDecision).where(CrewDecision.flight_id.in_(flights)))
    asked = select(CrewRequest.id).where(CrewRequest.flight_id.in_(flights))
    db.execute(delete(CrewLink).where(CrewLink.request_id.in_(asked)))
    for result in results:
        result.evidence = {}
    db.execute(update(Upload).where(Upload.blob_key.in_(originals)).values(blob_key=None))
    marked = update(Flight).where(Flight.recording_id.in_(ids)).values(purged=True, outline=None)
    purged = db.scalars(marked.returning(Flight.id)).all()
    touch(db, purged)
    listed = ", ".join(map(str, sorted(purged)))
    audit.expect(db, "", "retention", f"Removed the samples of flights {listed}")
    request_analysis(db, fleet.id)


def _forget_records(db: Session, fleet: Fleet) -> None:
    """Delete the duties that ended, and the weather reports that lapsed, before the cutoff."""
    moment, tails = _cutoff(fleet), select(Aircraft.id).where(Aircraft.fleet_id == fleet.id)
    over = func.coalesce(Duty.ends_at, Duty.starts_at) < moment
    db.execute(delete(Duty).where(Duty.aircraft_id.in_(tails.where(~_is_held())), over))
    if not db.scalar(tails.where(_is_held()).limit(1)):
        old = WeatherReport.fleet_id == fleet.id, WeatherReport.observed_at < moment - IN_FORCE
        db.execute(delete(WeatherReport).where(*old))


def _forget_evidence(db: Session, blobs: Blobs, fleet_id: int, phase: str, ids: set[int]) -> None:
    """Delete the cohort evidence that holds these members' heights."""
    query = select(Analysis).join(Cohort).where(Cohort.fleet_id == fleet_id, Cohort.phase == phase)
    for analysis in db.scalars(query.where(Analysis.evidence_key.is_not(None))).all():
        if not ids.isdisjoint(analysis.peer_ids):
            forget_evidence(blobs, analysis)


def _forget_copies(db: Session, blobs: Blobs, fleet_id: int) -> None:
    """Delete the duplicates of removed files that were uploaded again."""
    removed = select(StoredRecording.upload_id).join(Flight).where(Flight.purged)
    query = select(Upload).where(Upload.fleet_id == fleet_id, Upload.blob_key.is_not(None))
    for upload in db.scalars(query.where(Upload.duplicate_of_id.in_(removed))).all():
        blobs.delete(upload.blob_key or "")
        upload.blob_key = None


def _originals(db: Session, recording_ids: list[int]) -> set[str]:
    """Return the keys of these recordings' files, their copies, and their archives."""
    own: Any = select(StoredRecording.upload_id).where(StoredRecording.id.in_(recording_ids))
    copies = select(Copy.upload_id).join(Flight).where(Flight.recording_id.in_(recording_ids))
    own = own.union(copies)
    with_duplicates = or_(Upload.id.in_(own), Upload.duplicate_of_id.in_(own))
    files = db.scalars(select(Upload).where(with_duplicates)).all()
    archive_ids = {file.archive_id for file in files}
    archives = db.scalars(select(Upload).where(Upload.id.in_(archive_ids))).all()
    return {upload.blob_key for upload in (*files, *archives) if upload.blob_key}
