"""The cohorts that anomalies are planted in."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from flightsift.formats import read_recording
from flightsift.recording import Recording
from flightsift.segmentation import Approach, ApproachKind, find_flights
from flightsift.segmentation.window import approach_window
from flightsift.simulation.fleet import FLIGHTS, demo_plan
from flightsift.simulation.recorder import simulate

Landing = tuple[Approach, Recording]


def _landings(data: bytes, airport: str) -> list[Landing]:
    recording = read_recording(data)
    return [
        (approach, approach_window(recording, approach))
        for flight in find_flights(recording)
        for approach in flight.approaches
        if approach.kind is not ApproachKind.GO_AROUND and approach.airport == airport
    ]


def real(data: Path, pattern: str) -> list[Landing]:
    """Read the landings at KGFK from the real logs whose folders match `pattern`."""
    files = sorted(data.glob(f"{pattern}/**/*.csv"))
    return [landing for file in files for landing in _landings(file.read_bytes(), "KGFK")]


def simulated(count: int, seed: int) -> list[Landing]:
    """Simulate landings of four jets at KMSP, with no anomaly planted."""
    clean: dict[str, Any] = dict.fromkeys(("anomaly", "sensor_fault", "signal_fault", "rough_air"))
    plans = (demo_plan(n % FLIGHTS, 1000 * seed + n // FLIGHTS) for n in range(4 * count))
    chosen = [replace(plan, **clean) for plan in plans if plan.destination == "KMSP"][:count]
    return [landing for plan in chosen for landing in _landings(simulate(plan).data, "KMSP")]
