"""Changed relationships: the error, the graph of what changed, and the diagnoses asked for."""

from dataclasses import dataclass, field

from flightsift.detectors.entry import Detector
from flightsift.detectors.shared.whole_flight.scan import read_alarm
from flightsift.server.core.errors import NotFoundError
from flightsift.server.detectors.davac.models import Diagnosis
from flightsift.server.detectors.davac.service import diagnoses
from flightsift_frontend.figures import relationships
from flightsift_frontend.figures import scans as figures
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views.page import Exhibit, FlightPage
from flightsift_frontend.views.scans import ScanPanel, as_sampled, scan_on_show

TAB = "sensors"


@dataclass
class Panel(ScanPanel):
    graph: Figure | None = None
    pairs: list[tuple[str, Figure]] = field(default_factory=list)
    diagnosis: Diagnosis | None = None
    diagnoses: list[Diagnosis] = field(default_factory=list)


def panel(page: FlightPage, detector: Detector) -> Panel:
    """Build the Sensors tab's part on changed relationships, for an alarm or a diagnosis."""
    panel, flight = Panel(*scan_on_show(page, detector)), page.flight
    if panel.scan is None or panel.row is None:
        return panel
    used, panel.diagnoses = panel.row.baseline, diagnoses(page.db, flight.id)
    if page.diagnosis is not None:
        asked = page.db.get(Diagnosis, page.diagnosis)
        if asked is None or asked.flight_id != flight.id:
            raise NotFoundError(f"Flight {flight.id} has no diagnosis {page.diagnosis}.")
        used, panel.diagnosis = asked.baseline, asked
        panel.alarm = read_alarm(**asked.result) if asked.result else None
    panel.figure = figures.errors(panel.scan, [panel.alarm] if panel.alarm else [])
    if used and (alarm := panel.alarm) and alarm.changes:
        learned, signals = as_sampled(page, used)
        panel.graph = relationships.graph(alarm.changes, learned.layout)
        panel.pairs = [
            (change.sentence, relationships.pair(change, alarm, signals, learned))
            for change in alarm.changes
        ]
    return panel


def evidence(page: FlightPage, detector: Detector) -> Exhibit | None:
    """Return the chart of the pair of parameters that changed most in the finding in focus."""
    row, _, _, alarm = scan_on_show(page, detector)
    if not (row and row.baseline and alarm and alarm.changes):
        return None
    learned, signals = as_sampled(page, row.baseline)
    figure = relationships.pair(alarm.changes[0], alarm, signals, learned)
    return Exhibit(figure, "The pair that changed most, against normal flights.")
