"""What the views of the two whole-flight detectors share."""

from dataclasses import dataclass

from flightsift.detectors.entry import Detector
from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.detector import signals_for
from flightsift.detectors.shared.whole_flight.scan import Alarm, Scan
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.flights.service import flight_data
from flightsift.server.detectors.shared.service import load_scan, read_whole_flight
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views.page import FlightPage


@dataclass
class ScanPanel:
    """With no `scan`, `message` says why. `alarm` is the alarm or diagnosed stretch on show."""

    row: StoredResult | None
    scan: Scan | None
    message: str
    alarm: Alarm | None
    figure: Figure | None = None


def scan_on_show(
    page: FlightPage, detector: Detector
) -> tuple[StoredResult | None, Scan | None, str, Alarm | None]:
    """Return the first fields of a ScanPanel. The alarm is the one in focus, or else the first."""
    row, scan, message = load_scan(page.db, page.blobs, page.flight, detector)
    alarms = scan.alarms if scan else []
    if focus := page.focus_of(detector.name):
        spot = focus.start_s, focus.end_s, focus.score
        alarms = [a for a in alarms if (a.start_s, a.end_s, a.ratio) == spot]
    return row, scan, message, alarms[0] if alarms else None


def as_sampled(page: FlightPage, baseline: Baseline) -> tuple[WholeFlightBaseline, Signals]:
    """Return a stored baseline, and the page's flight sampled at that baseline's rate."""
    learned = read_whole_flight(page.blobs, baseline)
    return learned, signals_for(flight_data(page.blobs, page.flight), learned.layout)
