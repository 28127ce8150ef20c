"""The worker's side: check a flight's landings with its fleet's baseline, or the stand-in."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.detectors import nadca
from flightsift.detectors.nadca.baseline import Baseline
from flightsift.detectors.nadca.detector import Nadca
from flightsift.detectors.nadca.landing import PARAMETERS, Landing, read_landing
from flightsift.segmentation import ApproachKind
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.findings import service as findings
from flightsift.server.analysis.sensors.models import SensorCheck
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key


def stored_landings(blobs: Blobs, approaches: Iterable[Approach]) -> Iterator[Landing]:
    """A recording is loaded once for each run of approaches that it holds."""
    for key, run in groupby(approaches, lambda approach: approach.flight.recording.blob_key):
        recording = load_recording(blobs, key, PARAMETERS)
        yield from (read_landing(recording, approach.as_found()) for approach in run)


@lru_cache(maxsize=8)
def _detector(blobs: Blobs, key: str | None) -> Nadca:
    return Nadca(Baseline.load(*baselines.read_model(blobs, key)) if key else None)


def _landings(db: Session, flight: Flight) -> dict[Approach, SensorCheck]:
    """A flight's landings, each with its stored check or a new one."""
    approaches = [a for a in flight.approaches if a.kind != ApproachKind.GO_AROUND]
    query = select(SensorCheck).where(SensorCheck.approach_id.in_([a.id for a in approaches]))
    stored = {check.approach_id: check for check in db.scalars(query)}
    return {a: stored.get(a.id) or SensorCheck(approach_id=a.id) for a in approaches}


def check_flight(db: Session, blobs: Blobs, flight_id: int) -> None:
    flight = db.get(Flight, flight_id)
    if flight is None or flight.purged:
        return
    fleet = flight.aircraft.fleet
    baseline = baselines.in_use(db, Scope(fleet.id, nadca.NAME))
    detector = _detector(blobs, baseline.blob_key if baseline else None)
    rows, results = _landings(db, flight), {}
    keys = {}
    for approach, landing in zip(rows, stored_landings(blobs, rows), strict=True):
        check = detector.check(landing)
        # One blob per landing, replaced whole by each check.
        name = approach.window_key.rpartition("/")[2]
        keys[approach] = blob_key("checks", name, fleet.simulated)
        blobs.write(keys[approach], check.pack())
        results[approach] = check.findings()
    for approach, row in rows.items():
        row.baseline_id, row.version = baseline.id if baseline else None, nadca.VERSION
        row.blob_key, row.error = keys[approach], None
        db.add(row)
    findings.replace(db, nadca.NAME, results)


def give_up(db: Session, flight_id: int, cause: str) -> None:
    if flight := db.get(Flight, flight_id):
        for row in _landings(db, flight).values():
            row.version, row.error = nadca.VERSION, cause
            db.add(row)


def request_stale_checks(db: Session, fleet_id: int) -> None:
    """Queue the flights that have a landing not yet checked with the baseline in use."""
    baseline = baselines.in_use(db, Scope(fleet_id, nadca.NAME))
    up_to_date = select(SensorCheck.id).where(
        SensorCheck.approach_id == Approach.id,
        SensorCheck.version == nadca.VERSION,
        SensorCheck.baseline_id.is_not_distinct_from(baseline.id if baseline else None),
    )
    stale = (
        select(Approach.flight_id)
        .join(Flight)
        .join(Aircraft)
        .where(Aircraft.fleet_id == fleet_id, Approach.kind != ApproachKind.GO_AROUND)
        .where(~up_to_date.exists(), ~Flight.purged)
    )
    for flight_id in db.scalars(stale.distinct().order_by(Approach.flight_id.desc())).all():
        jobs.enqueue(db, JobKind.CHECK, flight_id)
