"""The turbulence part of the flight page."""

from dataclasses import dataclass, field

from flightsift.detectors.entry import Detector
from flightsift.detectors.futura.alarms import Alarm, lead_s
from flightsift.detectors.futura.encounters import LOAD
from flightsift.detectors.futura.report import Report
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.detectors.futura import service
from flightsift_frontend.figures import turbulence as figures
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views.page import Exhibit, FlightPage

TAB = "turbulence"


@dataclass
class Panel:
    """What the turbulence panel shows.

    `warnings` holds each warning with its outcome, and with the label and share of each parameter
    that drove it.
    """

    row: StoredResult | None
    report: Report | None
    message: str
    figure: Figure | None = None
    validated: bool = False
    warnings: list[tuple[Alarm, str, list[tuple[str, float]]]] = field(default_factory=list)


def _outcome(alarm: Alarm, report: Report) -> str:
    for encounter in report.encounters:
        if alarm.leads_to(encounter) and (lead := report.lead_s(encounter)):
            return f"{encounter.severity.capitalize()} turbulence {lead:.0f} s later"
    if alarm.is_false(report.encounters):
        return "False alarm"
    stood = any(lead_s(each, [alarm]) for each in report.encounters)
    return "Began in air that was already rough" if stood else "Too late"


def _figure(page: FlightPage, detector: Detector, report: Report, most: int | None) -> Figure:
    """Chart the load, and what drove the warning before the finding in focus."""
    flight, focus = page.flight, page.focus_of(detector.name)
    span = (focus.start_s, focus.end_s) if focus else None
    before = [alarm for alarm in report.alarms if span is None or alarm.start_s <= span[1]]
    drivers = [name for name, _ in before[-1].drivers] if before else []
    names = list(dict.fromkeys([LOAD, *drivers]))[:most]
    recording = load_recording(page.blobs, flight.recording.blob_key, names)
    # The first screen has only what is near the finding, so that none of that is thinned.
    start_s, end_s = (span[0] - 200, span[1] + 100) if span and most else (0, flight.end_s)
    recorded = filter(None, map(recording.get, names))
    parameters = [p.between(max(start_s, flight.start_s), end_s) for p in recorded]
    return figures.flight(report, parameters, page.labels, span)


def evidence(page: FlightPage, detector: Detector) -> Exhibit | None:
    """Chart the turbulence risk and the vertical load around the finding in focus."""
    _, report, _ = service.load_report(page.db, page.blobs, page.flight)
    caption = "Shading marks encounters on the load, and warnings on the risk."
    return Exhibit(_figure(page, detector, report, most=2), caption) if report else None


def panel(page: FlightPage, detector: Detector) -> Panel:
    """Return the flight's turbulence report, its chart, and the outcome of each warning."""
    db, flight, labels = page.db, page.flight, page.labels
    panel = Panel(*service.load_report(db, page.blobs, flight))
    if (report := panel.report) is None:
        return panel
    panel.figure = _figure(page, detector, report, most=None)
    panel.validated = service.is_validated(db, flight.aircraft.fleet_id)
    panel.warnings = [
        (alarm, _outcome(alarm, report), [(labels.of_name(n), share) for n, share in alarm.drivers])
        for alarm in report.alarms
    ]
    return panel
