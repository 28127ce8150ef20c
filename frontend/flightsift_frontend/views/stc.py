"""Sensor anomalies: the error against its threshold, and each recovered trace."""

from dataclasses import dataclass, field

from flightsift.detectors.whole_flight.scan import Fault
from flightsift.pipeline.registry import Detector
from flightsift_frontend.figures import scans as figures
from flightsift_frontend.views.page import FlightPage
from flightsift_frontend.views.scans import ScanPanel, as_sampled, scan_on_show


@dataclass
class Panel(ScanPanel):
    """`faults` has each with the labels and the MIC of the parameters it was recovered from."""

    faults: list[tuple[Fault, list[tuple[str, float]]]] = field(default_factory=list)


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
    return panel
