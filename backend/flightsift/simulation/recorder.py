"""Write a simulated flight as a DASHlink-layout .mat file, marked as simulated."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.io

from flightsift.formats import read_recording
from flightsift.formats.dashlink import SIMULATED_MARK
from flightsift.segmentation import Approach, ApproachKind
from flightsift.simulation.jet import Jet
from flightsift.simulation.plan import FlightPlan
from flightsift.simulation.position_sensors import position_channels
from flightsift.simulation.sensor_faults import plant
from flightsift.simulation.trajectory import RATE_HZ, Trajectory, fly


@dataclass(frozen=True)
class SimulatedFlight:
    name: str
    data: bytes
    truth: Trajectory


def simulate(plan: FlightPlan) -> SimulatedFlight:
    """Fly a plan, and return the recorder's file with the true trajectory.

    The same plan always gives the same samples.
    """
    rng = np.random.default_rng(plan.seed)
    path = fly(plan, rng)
    variables: dict[str, Any] = {SIMULATED_MARK: "Written by Flightsift's simulator"}
    channels = Jet(plan, path, rng).channels() | position_channels(plan, path, rng)
    for name, channel in channels.items():
        samples = channel.values[:: int(RATE_HZ / channel.rate_hz)]
        if plan.signal_fault and plan.signal_fault.key == name:
            samples = plan.signal_fault.applied(np.arange(len(samples)) / channel.rate_hz, samples)
        recorded = np.round(samples / channel.resolution) * channel.resolution
        variables[name] = {
            "data": recorded.reshape(-1, 1).astype(np.float32),
            "Rate": channel.rate_hz,
            "Units": channel.unit,
            "Alpha": name,
        }
    if plan.sensor_fault:
        sound = read_recording(_save(variables))
        faulty = plant(sound, _landing(plan, path), plan.sensor_fault, rng)
        for before, after in zip(sound.parameters, faulty.parameters, strict=True):
            if after is not before:
                variables[after.source]["data"][:, 0] += np.nan_to_num(after.values - before.values)
    file_name = f"simulated_{plan.tail}_{plan.start:%Y%m%d_%H%M}.mat"
    return SimulatedFlight(file_name, _save(variables), path)


def _save(variables: dict[str, Any]) -> bytes:
    sink = io.BytesIO()
    scipy.io.savemat(sink, variables, do_compression=True)
    return sink.getvalue()


def _landing(plan: FlightPlan, path: Trajectory) -> Approach:
    field_ft = float(np.interp(path.touchdown_s, path.times, path.altitude_ft))
    return Approach(
        ApproachKind.LANDING, path.touchdown_s, plan.destination, plan.arrival_runway, field_ft, ""
    )
