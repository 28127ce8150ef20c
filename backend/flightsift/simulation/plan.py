"""The plan of a simulated flight: the ground truth that tests and benchmarks compare with."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from flightsift.segmentation.runway_frame import Runway
from flightsift.simulation.sensor_faults import SensorFault
from flightsift.simulation.signal_faults import SignalFault
from flightsift.simulation.turbulence import Patch


class Anomaly(StrEnum):
    FAST = "fast"
    HIGH = "high"
    LATE_CONFIGURATION = "late_configuration"
    LOW_OIL_PRESSURE = "low_oil_pressure"
    HOT_ENGINE = "hot_engine"


@dataclass(frozen=True)
class FlightPlan:
    seed: int
    tail: int
    start: datetime
    origin: str
    departure_runway: Runway
    destination: str
    arrival_runway: Runway
    anomaly: Anomaly | None = None
    go_around: bool = False
    sensor_fault: SensorFault | None = None
    signal_fault: SignalFault | None = None
    rough_air: Patch | None = None
    late_rotation_kt: float = 0.0
    flameout_s: float | None = None  # when engine 2 stops, to be relit two minutes later
