"""Store a flight's results, read them back, and say how much work is in hand."""

from collections.abc import Callable, Sized
from math import isfinite
from typing import IO, Any, TypeVar

from sqlalchemy import or_, select, true
from sqlalchemy.orm import Session

from flightsift.detectors.contract import CORRECTED, OFFSETS, WHOLE_FLIGHT, Result
from flightsift.detectors.entry import Detector
from flightsift.detectors.failures import failure_sentence
from flightsift.pipeline.registry import flight_detectors
from flightsift.recording.corrections import digest
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.findings import service as findings
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.analysis.results.schemas import ResultOut, StatusOut
from flightsift.server.analysis.results.staleness import version_of
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import PURGED, Flight
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import Job, JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key
from flightsift.server.core.storage.privacy import access_of

EvidenceT = TypeVar("EvidenceT")
# The key, in a stored result's details, of the digest of each landing's corrections.
DIGESTS = "correction_digests"
_KEPT_WHOLE = (OFFSETS, CORRECTED)
WAITING = "This flight is waiting to be examined."


def find_result(db: Session, flight_id: int, detector: Detector) -> StoredResult | None:
    """Return one detector's stored result for a flight, if it has one."""
    wanted = StoredResult.flight_id == flight_id, StoredResult.detector == detector.name
    return db.scalar(select(StoredResult).where(*wanted))


def write_evidence(blobs: Blobs, flight: Flight, detector: str, result: Result) -> dict[str, str]:
    """Write the data behind a result's charts to the file store, over that of the last run. Return
    the files' keys.
    """
    keys = {}
    for part, evidence in result.evidence.items():
        name = f"{flight.recording.fingerprint}-{flight.start_s:.0f}-{detector}-{part}.parquet"
        keys[part] = blob_key("results", name.replace(" ", "-"), flight.aircraft.fleet.simulated)
        blobs.write(keys[part], evidence.pack())
    return keys


def load_evidence(
    blobs: Blobs,
    row: StoredResult | None,
    unpack: Callable[[IO[bytes]], EvidenceT],
    part: str = WHOLE_FLIGHT,
) -> EvidenceT | None:
    """Read the data behind a stored result's charts with `unpack`, if there is any."""
    if row is None or part not in row.evidence:
        return None
    with blobs.open(row.evidence[part]) as content:
        return unpack(content)


def save(
    db: Session,
    flight: Flight,
    detector: Detector,
    baseline: Baseline | None,
    result: Result,
    evidence: dict[str, str],
) -> None:
    """Store a detector's result for a flight, with its findings. `evidence` is what
    `write_evidence` returned.
    """
    row = find_result(db, flight.id, detector)
    row = row or StoredResult(flight_id=flight.id, detector=detector.name)
    row.version = version_of(detector, flight.aircraft.fleet)
    row.baseline_id = baseline.id if baseline else None
    row.message, row.error, row.evidence = result.message, result.error, evidence
    row.details = {k: v if k in _KEPT_WHOLE else _in_brief(v) for k, v in result.report.items()}
    if result.corrections:
        digests = {landing: digest(some) for landing, some in result.corrections.items()}
        row.details = row.details | {DIGESTS: digests}
    db.add(row)
    if not result.error:
        findings.replace_on_flight(db, detector.name, flight, result)


def _in_brief(value: Any) -> Any:
    if isinstance(value, float) and not isfinite(value):
        return None  # JSON has no word for it
    return len(value) if isinstance(value, Sized) and not isinstance(value, str) else value


def message_of(db: Session, flight: Flight, detector: Detector, row: StoredResult | None) -> str:
    """Return the message of a detector's result for a flight, or the reason that there is no
    result.
    """
    if row:
        return failure_sentence(row.error) if row.error else row.message
    if flight.purged:
        return PURGED
    if flight.no_longer_found:
        return "This flight is no longer found in its file."
    if detector.needs_baseline and not baselines.for_aircraft(db, flight.aircraft, detector.name):
        scope = Scope(flight.aircraft.fleet_id, detector.name)
        return f"No score yet: {baselines.why_none(db, scope)}."
    return WAITING


def list_results(db: Session, flight: Flight) -> list[ResultOut]:
    """Return the state of each flight detector's result for a flight."""
    return [
        ResultOut(
            detector=detector.name,
            title=detector.title,
            state="waiting" if row is None else "failed" if row.error else "done",
            baseline_id=row.baseline_id if row else None,
            message=message_of(db, flight, detector, row),
        )
        for detector in flight_detectors()
        for row in [find_result(db, flight.id, detector)]
    ]


def _is_readers_job(db: Session) -> Any:
    """Return a condition for the jobs that concern the signed-in user's fleets. The session
    confines each subquery to those.
    """
    access = access_of(db)
    if access.member_of is None:
        return true()
    subjects: dict[tuple[JobKind, ...], Any] = {
        (JobKind.IMPORT,): select(Upload.id).where(
            or_(Upload.user_id == access.user_id, Upload.fleet_id.in_(access.member_of))
        ),
        (JobKind.ANALYSE, JobKind.PLAN, JobKind.REEXAMINE_CLOSE_PASSES): select(Fleet.id),
        (JobKind.EXAMINE, JobKind.PAIR): select(Flight.id),
        (JobKind.FOLLOW,): select(Aircraft.id),
        (JobKind.TRAIN,): select(Baseline.id),
    }
    return or_(*(Job.kind.in_(kinds) & Job.subject_id.in_(ids) for kinds, ids in subjects.items()))


def status(db: Session) -> StatusOut:
    """Count the unfinished work on the signed-in user's fleets."""
    counts = jobs.unfinished(db, _is_readers_job(db))
    return StatusOut(
        files=counts.get(JobKind.IMPORT, 0),
        fleets=max(
            counts.get(kind, 0)
            for kind in (JobKind.ANALYSE, JobKind.PLAN, JobKind.REEXAMINE_CLOSE_PASSES)
        ),
        scans=max(counts.get(kind, 0) for kind in (JobKind.EXAMINE, JobKind.PAIR, JobKind.FOLLOW)),
        baselines=counts.get(JobKind.TRAIN, 0),
        demo_flights=counts.get(JobKind.SIMULATE, 0),
        stalled=jobs.stalled(db),
    )
