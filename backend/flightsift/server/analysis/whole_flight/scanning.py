"""The worker's side: scan a flight with its aircraft's baselines, and diagnose a stretch."""

from dataclasses import asdict
from functools import lru_cache

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.detectors import Level
from flightsift.detectors.whole_flight import NotScorableError, methods
from flightsift.detectors.whole_flight.scan import Scan
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.findings import service as findings
from flightsift.server.analysis.whole_flight import service, signals
from flightsift.server.analysis.whole_flight.models import Diagnosis, FlightScan
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key


@lru_cache(maxsize=8)
def _scanner(blobs: Blobs, detector: str, key: str) -> methods.Scanner:
    return methods.scanner(detector, service.load_baseline(blobs, key))


def _stale(db: Session, flight: Flight) -> list[tuple[FlightScan, Baseline]]:
    """The scans that the baselines in use have yet to make: stored rows, or new ones."""
    stale = []
    for detector in service.DETECTORS:
        baseline = baselines.for_aircraft(db, flight.aircraft, detector)
        row = service.find_scan(db, flight.id, detector)
        if baseline and (row is None or row.baseline_id != baseline.id):
            stale.append((row or FlightScan(flight_id=flight.id, detector=detector), baseline))
    return stale


def _scan(blobs: Blobs, flight: Flight, baseline: Baseline) -> Scan | str:
    """Or the reason that there is none."""
    scanner = _scanner(blobs, baseline.detector, baseline.blob_key)
    sampled = signals.to_score(blobs, flight, scanner.baseline.layout)
    try:
        scan = scanner.scan(sampled, baseline.fold_of(flight.id))
    except NotScorableError as error:
        return str(error)
    blobs.write(_key(flight, baseline), scan.pack())
    return scan


def _key(flight: Flight, baseline: Baseline) -> str:
    """One blob per flight and detector, replaced whole by each scan."""
    name = f"{flight.recording.fingerprint}-{flight.start_s:.0f}-{baseline.detector}.parquet"
    return blob_key("scans", name, baseline.fleet.simulated)


def _record(db: Session, flight: Flight, row: FlightScan, by: Baseline, result: Scan | str) -> None:
    row.baseline_id = by.id
    if isinstance(result, str):
        row.level, row.message = Level.UNSCORED, result
        row.score = row.parameter = row.blob_key = None
    else:
        row.level, row.message = result.level, ""
        row.score, row.parameter, row.blob_key = result.score, result.leading, _key(flight, by)
    db.add(row)
    found = [] if isinstance(result, str) else result.findings()
    findings.replace_episodes(db, by.detector, flight.id, found)


def scan_flight(db: Session, blobs: Blobs, flight_id: int) -> None:
    if (flight := db.get(Flight, flight_id)) and not flight.purged:
        done = [(row, by, _scan(blobs, flight, by)) for row, by in _stale(db, flight)]
        for row, baseline, result in done:
            _record(db, flight, row, baseline, result)


def give_up(db: Session, flight_id: int, cause: str) -> None:
    if flight := db.get(Flight, flight_id):
        for row, baseline in _stale(db, flight):
            _record(db, flight, row, baseline, f"scanning it {cause}")


def request_stale_scans(db: Session, fleet_id: int) -> None:
    stale: set[int] = set()
    for aircraft in db.scalars(select(Aircraft).where(Aircraft.fleet_id == fleet_id)).all():
        for detector in service.DETECTORS:
            if baseline := baselines.for_aircraft(db, aircraft, detector):
                done = select(FlightScan.flight_id).where(FlightScan.baseline_id == baseline.id)
                flights = select(Flight.id).where(Flight.aircraft_id == aircraft.id, ~Flight.purged)
                stale.update(
                    db.scalars(
                        flights.where(~done.where(FlightScan.flight_id == Flight.id).exists())
                    )
                )
    for flight_id in sorted(stale, reverse=True):
        jobs.enqueue(db, JobKind.SCAN, flight_id)


def diagnose(db: Session, blobs: Blobs, diagnosis_id: int) -> None:
    from flightsift.detectors.davac.detector import Davac  # loads torch

    if row := db.get(Diagnosis, diagnosis_id):
        detector = Davac(service.load_baseline(blobs, row.baseline.blob_key))
        sampled = signals.to_score(blobs, row.flight, detector.layout)
        fold = row.baseline.fold_of(row.flight_id)
        try:
            row.result = asdict(detector.diagnose(sampled, row.start_s, row.end_s, fold))
        except NotScorableError as error:
            row.error = str(error)


def give_up_diagnosis(db: Session, diagnosis_id: int, cause: str) -> None:
    if row := db.get(Diagnosis, diagnosis_id):
        row.error = f"the diagnosis {cause}"
