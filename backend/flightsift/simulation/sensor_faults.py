"""Plant the five sensor faults of Mur and others (2022) in a landing, simulated or real."""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation import Approach, ils


class FaultKind(StrEnum):
    BIAS = "bias"
    NOISE = "noise"
    NOISY_BIAS = "noisy_bias"
    DRIFT = "drift"
    SCALE_FACTOR = "scale_factor"


@dataclass(frozen=True)
class SensorFault:
    """A sensor fault that starts `before_s` before touchdown.

    `sensor` is "position", "position_inertial", "dead_reckoning" or a catalogue name, and `axis` is
    "along", "across" or "height". `size` is in metres or feet in the runway frame, per second for a
    speed. The size is the bias, the noise's standard deviation, the drift's final value, or the
    scale factor's error half-way. A noisy bias has noise of a quarter of its size.
    """

    sensor: str
    axis: str
    kind: FaultKind
    before_s: float
    duration_s: float
    size: float


def plant(
    recording: Recording, approach: Approach, fault: SensorFault, rng: np.random.Generator
) -> Recording:
    """Return a copy of a recording with a sensor fault added to the recorded parameters."""
    start_s = approach.touchdown_s - fault.before_s

    def need(name: str) -> Parameter:
        if (parameter := recording.get(name)) is None:
            raise ValueError(f"the recording has no {name}")
        return parameter

    def during(parameter: Parameter) -> slice:
        return slice(*parameter.times.searchsorted([start_s, start_s + fault.duration_s]))

    def error(parameter: Parameter, true: Array) -> Array:
        """Return the error of each faulty sample, given the true values in the runway frame."""
        times = parameter.times[during(parameter)]
        if fault.kind is FaultKind.SCALE_FACTOR:
            return fault.size * true / np.nanmedian(true)
        shapes = {
            FaultKind.BIAS: np.ones(len(times)),
            FaultKind.NOISE: rng.standard_normal(len(times)),
            FaultKind.NOISY_BIAS: 1 + rng.standard_normal(len(times)) / 4,
            FaultKind.DRIFT: (times - start_s) / fault.duration_s,
        }
        return fault.size * shapes[fault.kind]

    runway = approach.runway
    changed: dict[Parameter, Array] = {}
    if fault.sensor.startswith("position"):
        assert runway
        suffix = fault.sensor.removeprefix("position")
        latitude, longitude = need(f"latitude{suffix}"), need(f"longitude{suffix}")
        part = during(latitude)
        place = list(runway.frame(latitude.values[part], longitude.values[part]))
        place[fault.axis == "across"] += error(latitude, place[fault.axis == "across"])
        changed[latitude], changed[longitude] = runway.position(*place)
    elif fault.sensor in ("localizer", "glide_slope"):
        assert runway
        beam = need(fault.sensor)
        times, ddm = beam.times[during(beam)], beam.values[during(beam)]
        along = runway.frame(need("latitude").at(times), need("longitude").at(times))[0]
        scale = ils.feet_per_ddm(runway, along)
        if fault.sensor == "localizer":
            scale = -ils.metres_per_ddm(runway, along)
        changed[beam] = ddm + error(beam, ddm * scale) / scale
    else:
        parameter = need("ground_speed" if fault.sensor == "dead_reckoning" else fault.sensor)
        values = parameter.values[during(parameter)]
        per_unit = {"kt": KNOTS_PER_METRE_PER_S, "ft/min": 60.0}.get(parameter.unit or "", 1.0)
        datum = approach.field_altitude_ft if fault.sensor.startswith("altitude") else 0.0
        changed[parameter] = values + per_unit * error(parameter, values - datum)

    def with_fault(parameter: Parameter) -> Parameter:
        values = parameter.values.copy()
        values[during(parameter)] = changed[parameter]
        return replace(parameter, values=values)

    parameters = [with_fault(p) if p in changed else p for p in recording.parameters]
    return replace(recording, parameters=parameters)
