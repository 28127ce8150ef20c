"""The landing sensors' part of the flight page."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from flightsift.detectors.nadca import LEAST_LANDINGS, NAME
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.sensors import service
from flightsift.server.analysis.sensors.models import SensorCheck
from flightsift.server.archive.flights.models import Approach
from flightsift.server.core.storage import Blobs
from flightsift_frontend.figures import sensors as figures
from flightsift_frontend.figures.style import Figure


@dataclass(frozen=True)
class AxisView:
    """`figure` is None where the axis is not checkable."""

    name: str
    title: str
    checked: list[str]
    unchecked: list[str]
    faults: list[str]
    figure: Figure | None


@dataclass(frozen=True)
class SensorPanel:
    row: SensorCheck
    axes: list[AxisView]
    landings_missing: int


def sensor_panel(db: Session, blobs: Blobs, approach: Approach) -> SensorPanel | None:
    row = service.find_check(db, approach.id)
    if row is None:
        return None
    axes = []
    if row.blob_key:
        check = service.load_check(db, blobs, approach.id)[1]
        axes = sorted((_view(check, axis) for axis in Axis), key=lambda view: not view.faults)
    missing = 0
    if row.baseline_id is None:
        missing = max(
            LEAST_LANDINGS - Scope(approach.flight.aircraft.fleet_id, NAME).offered(db), 0
        )
    return SensorPanel(row, axes, missing)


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
