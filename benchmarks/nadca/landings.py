"""The landings that the benchmark trains and tests on."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.landing import PARAMETERS, Landing, read_landing
from flightsift.formats import read_recording
from flightsift.recording import Recording
from flightsift.segmentation import Approach, ApproachKind, find_flights
from flightsift.simulation.fleet import FLIGHTS, demo_plan
from flightsift.simulation.recorder import simulate


@dataclass(frozen=True, eq=False)
class Case:
    flight: str
    recording: Recording
    approach: Approach

    @cached_property
    def landing(self) -> Landing:
        return read_landing(self.recording, self.approach)

    @cached_property
    def in_frame(self) -> Check:
        return Checker().check(self.landing, monitored=False)


def _cases(name: str, data: bytes) -> list[Case]:
    recording = read_recording(data)
    needed = replace(
        recording, parameters=[p for p in recording.parameters if p.name in PARAMETERS]
    )
    return [
        Case(name, needed, approach)
        for flight in find_flights(recording)
        for approach in flight.approaches
        if approach.kind is not ApproachKind.GO_AROUND
    ]


def real(data: Path, pattern: str) -> list[Case]:
    """Return the landings in the files that match a pattern."""
    return [c for path in sorted(data.glob(pattern)) for c in _cases(path.name, path.read_bytes())]


def simulated(count: int, seed: int) -> list[Case]:
    """Return the landings of simulated flights that have no sensor fault."""
    plans = [replace(demo_plan(n % FLIGHTS, seed), sensor_fault=None) for n in range(count)]
    return [c for plan in plans for c in _cases(f"simulated {plan.seed}", simulate(plan).data)]


def folds(cases: list[Case], count: int) -> list[tuple[list[Case], list[Case]]]:
    """Split cases into training and test sets, so that each flight is tested once, unseen."""
    flights = [case.flight for case in cases]
    sizes, fold_of = [0] * count, {}
    for flight in sorted(set(flights), key=lambda name: (-flights.count(name), name)):
        fold_of[flight] = sizes.index(min(sizes))
        sizes[fold_of[flight]] += flights.count(flight)
    return [
        ([c for c in cases if fold_of[c.flight] != f], [c for c in cases if fold_of[c.flight] == f])
        for f in range(count)
    ]
