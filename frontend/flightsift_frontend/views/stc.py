"""Sensor anomalies: the error against its threshold, and each recovered trace."""

from dataclasses import dataclass

from flightsift.detectors.entry import Detector
from flightsift.detectors.shared.whole_flight.scan import Fault, Scan
from flightsift.server.detectors.history import service as history
from flightsift_frontend.figures import scans as figures
from flightsift_frontend.figures.history import by_flight
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views.page import Exhibit, FlightPage
from flightsift_frontend.views.scans import ScanPanel, as_sampled, scan_on_show

TAB = "sensors"
_RECOVERED = {
    "plain": "Recovered by a regression on all the other parameters that the baseline could use",
    "adapted": "Recovered by an autoencoder on the partners below, added to a regression on",
    "published": "Recovered by an autoencoder that sees the faulty reading too. Its inputs are",
    "twins": "Recovered from the same reading on each other engine",
}


@dataclass
class Panel(ScanPanel):
    """`across_flights` charts the parameter of a step or drift that is in focus."""

    across_flights: Figure | None = None

    def recovery(self, scan: Scan, fault: Fault) -> str:
        """Return a sentence that says how a fault was recovered, and from which parameters."""
        labels = (scan.label(key, inside=True) for key in fault.recovered_from)
        return f"{_RECOVERED[fault.recovered_by]}: {', '.join(labels)}."


def panel(page: FlightPage, detector: Detector) -> Panel:
    """Build the Sensors tab's part on sensor anomalies."""
    panel = Panel(*scan_on_show(page, detector))
    if (scan := panel.scan) and panel.alarm and panel.row and panel.row.baseline:
        panel.figure = figures.recovery(scan, panel.alarm, as_sampled(page, panel.row.baseline)[1])
    elif scan:
        panel.figure = figures.errors(scan, scan.alarms)
    panel.across_flights = _across_flights(page)
    return panel


def evidence(page: FlightPage, detector: Detector) -> Exhibit | None:
    """Return the chart of the finding in focus: its recovered trace, or its flight-by-flight
    offsets."""
    if page.focus_of("history"):
        figure = _across_flights(page)
        caption = "A point is how far one flight read from what the other parameters implied."
    else:
        _, scan, _, alarm = scan_on_show(page, detector)
        figure = figures.recovery(scan, alarm, None) if scan and alarm and alarm.faults else None
        caption = "The recovered trace is what other parameters imply that it should have read."
    return Exhibit(figure, caption) if figure else None


def _across_flights(page: FlightPage) -> Figure | None:
    if not (focus := page.focus_of("history")):
        return None
    flown = history.describe(page.db, page.blobs, page.flight.aircraft)
    alike = (each.key for each in flown.parameters if each.key.startswith(focus.subject))
    return by_flight(flown, key) if (key := min(alike, default=None)) else None
