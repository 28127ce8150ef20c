"""The worker's side: mark a flight's encounters, and work out its risk if there is a baseline."""

from dataclasses import asdict

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flightsift.detectors import futura
from flightsift.detectors.futura.detector import PARAMETERS, Futura
from flightsift.detectors.futura.en_route import Stretch, en_route
from flightsift.detectors.futura.report import Report
from flightsift.recording import Recording
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.findings import service as findings
from flightsift.server.analysis.turbulence import service
from flightsift.server.analysis.turbulence.models import Encounter, Watch
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.blobs import blob_key


def load_flight(blobs: Blobs, flight: Flight) -> tuple[Recording, list[Stretch]]:
    recording = load_recording(blobs, flight.recording.blob_key, PARAMETERS)
    return recording, en_route(flight.as_found().phases)


def _in_use(db: Session, fleet_id: int) -> Baseline | None:
    return baselines.in_use(db, Scope(fleet_id, futura.NAME))


def watch_flight(db: Session, blobs: Blobs, flight_id: int) -> None:
    if (flight := db.get(Flight, flight_id)) is None or flight.purged:
        return None
    baseline = _in_use(db, flight.aircraft.fleet_id)
    detector = Futura(service.load_baseline(blobs, baseline.blob_key) if baseline else None)
    try:
        report = detector.watch(*load_flight(blobs, flight))
    except futura.NotWatchableError as error:
        return _record(db, flight, baseline, Report(message=f"Not checked: {error}."), None)
    name = f"{flight.recording.fingerprint}-{flight.start_s:.0f}.parquet"
    key = blob_key("watches", name, flight.aircraft.fleet.simulated)
    blobs.write(key, report.pack())
    return _record(db, flight, baseline, report, key)


def give_up(db: Session, flight_id: int, cause: str) -> None:
    if flight := db.get(Flight, flight_id):
        failed = Report(message=f"Not checked: checking it {cause}.")
        _record(db, flight, _in_use(db, flight.aircraft.fleet_id), failed, None)


def _record(
    db: Session, flight: Flight, baseline: Baseline | None, report: Report, key: str | None
) -> None:
    row = service.find_watch(db, flight.id) or Watch(flight_id=flight.id)
    row.baseline_id, row.version = baseline.id if baseline else None, futura.VERSION
    row.message, row.blob_key, row.watched_s = report.message, key, report.watched_s
    row.warnings, row.false_alarms = len(report.alarms), len(report.false_alarms)
    db.add(row)
    db.execute(delete(Encounter).where(Encounter.flight_id == flight.id))
    db.add_all(
        Encounter(flight_id=flight.id, lead_s=report.lead_s(each), **asdict(each))
        for each in report.encounters
    )
    findings.replace_episodes(db, futura.NAME, flight.id, report.findings())


def request_stale_watches(db: Session, fleet_id: int) -> None:
    baseline = _in_use(db, fleet_id)
    done = select(Watch.flight_id).where(
        Watch.baseline_id.is_not_distinct_from(baseline.id if baseline else None),
        Watch.version == futura.VERSION,
    )
    flights = select(Flight.id).join(Aircraft).where(Aircraft.fleet_id == fleet_id, ~Flight.purged)
    for flight_id in db.scalars(
        flights.where(~done.where(Watch.flight_id == Flight.id).exists()).order_by(Flight.id.desc())
    ).all():
        jobs.enqueue(db, JobKind.WATCH, flight_id)
