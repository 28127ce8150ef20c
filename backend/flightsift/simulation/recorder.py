"""Write a simulated flight as a DASHlink-layout .mat file, marked as simulated."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.io

from flightsift.formats.dashlink import SIMULATED_MARK
from flightsift.simulation.jet import Jet
from flightsift.simulation.plan import FlightPlan
from flightsift.simulation.trajectory import RATE_HZ, Trajectory, fly


@dataclass(frozen=True)
class SimulatedFlight:
    name: str
    data: bytes
    truth: Trajectory


def simulate(plan: FlightPlan) -> SimulatedFlight:
    """Fly a plan. The same plan always gives the same samples."""
    rng = np.random.default_rng(plan.seed)
    path = fly(plan, rng)
    variables: dict[str, Any] = {SIMULATED_MARK: "Written by Flightsift's simulator"}
    for name, channel in Jet(plan, path, rng).channels().items():
        samples = channel.values[:: int(RATE_HZ / channel.rate_hz)]
        recorded = np.round(samples / channel.resolution) * channel.resolution
        variables[name] = {
            "data": recorded.reshape(-1, 1).astype(np.float32),
            "Rate": channel.rate_hz,
            "Units": channel.unit,
            "Alpha": name,
        }
    sink = io.BytesIO()
    scipy.io.savemat(sink, variables, do_compression=True)
    return SimulatedFlight(
        f"simulated_{plan.tail}_{plan.start:%Y%m%d_%H%M}.mat", sink.getvalue(), path
    )
