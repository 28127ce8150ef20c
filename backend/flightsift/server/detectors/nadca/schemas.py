"""Sensor checks in the API."""

from flightsift.detectors.nadca.sensors import Axis
from flightsift.server.core.schemas import Schema


class AxisOut(Schema):
    """One axis of a landing. It is checkable if it had two sensors or more to compare."""

    axis: Axis
    unit: str
    checkable: bool
    sensors: list[str]


class FaultOut(Schema):
    sensor: str
    axis: Axis
    start_s: float
    end_s: float
    shape: str
    summary: str


class SensorCheckOut(Schema):
    """A landing's sensor check. With no `baseline_id`, the kinematic predictor stood in."""

    approach_id: int
    baseline_id: int | None
    axes: list[AxisOut]
    faults: list[FaultOut]


class SensorRecordOut(Schema):
    """One sensor's faults in an aircraft's latest landings, less those judged normal."""

    sensor: str
    label: str
    landings: int
    finding_ids: list[int]
    repeated: bool
