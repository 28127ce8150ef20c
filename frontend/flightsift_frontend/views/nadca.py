"""The landing sensors' part of the flight page."""

from dataclasses import dataclass

from flightsift.detectors.entry import Detector
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.results import service as results
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.detectors.nadca import service
from flightsift_frontend.figures import sensors as figures
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views.page import Exhibit, FlightPage

TAB = "sensors"


@dataclass(frozen=True)
class AxisView:
    """One axis as the page shows it. `figure` is None where the axis is not checkable."""

    name: str
    title: str
    checked: list[str]
    unchecked: list[str]
    faults: list[str]
    figure: Figure | None


@dataclass(frozen=True)
class Panel:
    """With no `axes`, `message` says why. `landings_missing` is what a baseline still needs."""

    row: StoredResult | None
    message: str
    axes: list[AxisView]
    landings_missing: int


def panel(page: FlightPage, detector: Detector) -> Panel | None:
    """Build the Sensors tab's part on a landing's sensors, or return None if it is no landing."""
    db, flight, approach = page.db, page.flight, page.approach
    if approach is None or not approach.touched:
        return None
    row = results.find_result(db, flight.id, detector)
    check = service.find_check(page.blobs, row, approach)
    axes = [_view(check, axis) for axis in Axis] if check else []
    axes.sort(key=lambda view: not view.faults)
    scope = Scope(flight.aircraft.fleet_id, detector.name)
    missing = 0 if row and row.baseline_id else max(scope.unasked_from - scope.offered(db), 0)
    return Panel(row, results.message_of(db, flight, detector, row), axes, missing)


def evidence(page: FlightPage, detector: Detector) -> Exhibit | None:
    """Return the chart of the faulty sensor in the finding in focus."""
    row, focus = results.find_result(page.db, page.flight.id, detector), page.focus
    check = service.find_check(page.blobs, row, page.approach) if page.approach else None
    if not (check and focus and (faults := check.faults())):
        return None
    told = min(
        faults, key=lambda f: (f.sensor not in focus.subject, abs(f.start_s - focus.start_s))
    )
    alike = [each for each in faults if (each.sensor, each.axis) == (told.sensor, told.axis)]
    caption = (
        f"{figures.TITLES[told.axis]}. A sensor's reference is where the others say that it should "
        "be, and a sound one stays inside the envelope."
    )
    return Exhibit(figures.figure(check, told.axis, alike, brief=True), caption)


def _view(check: Check, axis: Axis) -> AxisView:
    traces = check.axes[axis]
    faults = [fault for fault in check.faults() if fault.axis is axis]
    return AxisView(
        name=axis,
        title=figures.TITLES[axis],
        checked=[SENSORS[name].label for name in traces.checked],
        unchecked=[SENSORS[name].label for name in traces.sensors if name not in traces.checked],
        faults=[fault.sentence(check.touchdown_s) for fault in faults],
        figure=figures.figure(check, axis, faults) if traces.checked else None,
    )
