"""Sensor anomalies: the error against its threshold, and each recovered trace."""

from dataclasses import dataclass, field

from flightsift.detectors.entry import Detector
from flightsift.detectors.shared.whole_flight.scan import Fault
from flightsift.server.detectors.history import service as history
from flightsift_frontend.figures import scans as figures
from flightsift_frontend.figures.history import by_flight
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views.page import Exhibit, FlightPage
from flightsift_frontend.views.scans import ScanPanel, as_sampled, scan_on_show

TAB = "sensors"


@dataclass
class Panel(ScanPanel):
    """`faults` has each with the labels and the MIC of the parameters it was recovered from.
    `across_flights` charts the parameter of a step or drift that is in focus."""

    faults: list[tuple[Fault, list[tuple[str, float]]]] = field(default_factory=list)
    across_flights: Figure | None = None


def panel(page: FlightPage, detector: Detector) -> Panel:
    panel = Panel(*scan_on_show(page, detector))
    if (scan := panel.scan) and panel.alarm and panel.row and panel.row.baseline:
        learned, signals = as_sampled(page, panel.row.baseline)
        panel.figure, keys = figures.recovery(scan, panel.alarm, signals), learned.layout.keys
        panel.faults = [
            (fault, [(scan.column(key).label(keys), mic) for key, mic in fault.related])
            for fault in panel.alarm.faults
        ]
    elif scan:
        panel.figure = figures.errors(scan, scan.alarms)
    panel.across_flights = _across_flights(page)
    return panel


def evidence(page: FlightPage, detector: Detector) -> Exhibit | None:
    if page.focus_of("history"):
        figure = _across_flights(page)
        caption = (
            "A point is how far it read from what the other parameters implied, on one flight."
        )
    else:
        _, scan, _, alarm = scan_on_show(page, detector)
        figure = figures.recovery(scan, alarm, None) if scan and alarm and alarm.faults else None
        caption = "The recovered trace is what the related parameters imply."
    return Exhibit(figure, caption) if figure else None


def _across_flights(page: FlightPage) -> Figure | None:
    if not (focus := page.focus_of("history")):
        return None
    flown = history.describe(page.db, page.blobs, page.flight.aircraft)
    alike = (each.key for each in flown.parameters if each.key.startswith(focus.subject))
    return by_flight(flown, key) if (key := min(alike, default=None)) else None
