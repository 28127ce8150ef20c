"""The whole-flight detectors' parts of the flight page."""

from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from flightsift.detectors import davac, stc_lstm_ae
from flightsift.detectors.whole_flight.scan import Alarm, Fault, Scan, read_alarm
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.whole_flight import service, signals
from flightsift.server.analysis.whole_flight.models import Diagnosis, FlightScan
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage import Blobs
from flightsift_frontend.figures import monitoring as figures
from flightsift_frontend.figures import relationships
from flightsift_frontend.figures.style import Figure


@dataclass
class Panel:
    """With no `scan`, `message` says why. `alarm` is the episode or stretch on show."""

    row: FlightScan | None
    scan: Scan | None
    message: str
    alarm: Alarm | None
    figure: Figure | None = None
    faults: list[tuple[Fault, list[tuple[str, float]]]] = field(default_factory=list)
    graph: Figure | None = None
    pairs: list[tuple[str, Figure]] = field(default_factory=list)
    diagnosis: Diagnosis | None = None
    diagnoses: list[Diagnosis] = field(default_factory=list)


def _panel(db: Session, blobs: Blobs, flight: Flight, name: str, focus: Finding | None) -> Panel:
    row = service.find_scan(db, flight.id, name)
    scan = service.load_scan(blobs, row)
    if scan is None:
        return Panel(row, None, service.why_no_score(db, flight, name, row), None)
    alarms = scan.alarms
    if focus and focus.detector == name:
        alarms = [a for a in alarms if (a.start_s, a.summary) == (focus.start_s, focus.summary)]
    return Panel(row, scan, " ".join(scan.notes), alarms[0] if alarms else None)


def anomaly_panel(db: Session, blobs: Blobs, flight: Flight, focus: Finding | None) -> Panel:
    panel = _panel(db, blobs, flight, stc_lstm_ae.NAME, focus)
    if (scan := panel.scan) and panel.row and panel.alarm:
        layout = service.load_baseline(blobs, panel.row.baseline.blob_key).layout
        panel.figure = figures.recovery(scan, panel.alarm, signals.to_score(blobs, flight, layout))
        panel.faults = [
            (fault, [(scan.column(key).label(layout.keys), mic) for key, mic in fault.related])
            for fault in panel.alarm.faults
        ]
    elif scan:
        panel.figure = figures.errors(scan, scan.alarms)
    return panel


def relationship_panel(
    db: Session, blobs: Blobs, flight: Flight, focus: Finding | None, diagnosis_id: int | None
) -> Panel:
    panel = _panel(db, blobs, flight, davac.NAME, focus)
    if panel.scan is None or panel.row is None:
        return panel
    used, panel.diagnoses = panel.row.baseline, service.diagnoses(db, flight.id)
    if diagnosis_id is not None:
        asked = db.get(Diagnosis, diagnosis_id)
        if asked is None or asked.flight_id != flight.id:
            raise NotFoundError(f"Flight {flight.id} has no diagnosis {diagnosis_id}.")
        used, panel.diagnosis = asked.baseline, asked
        panel.alarm = read_alarm(**asked.result) if asked.result else None
    panel.figure = figures.errors(panel.scan, [panel.alarm] if panel.alarm else [])
    if (alarm := panel.alarm) and alarm.changes:
        baseline = service.load_baseline(blobs, used.blob_key)
        sampled = signals.to_score(blobs, flight, baseline.layout)
        panel.graph = relationships.graph(alarm.changes, baseline.layout)
        panel.pairs = [
            (change.sentence, relationships.pair(change, alarm, sampled, baseline))
            for change in alarm.changes
        ]
    return panel
