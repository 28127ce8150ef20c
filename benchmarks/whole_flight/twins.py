"""One engine's reading 15% off, on aircraft with several engines: is that engine named?"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from benchmarks.triage.simulated import plans_of
from benchmarks.whole_flight import planting
from benchmarks.whole_flight.methods import Method, flights_in, signals_of
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.formats import read_recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.simulation.recorder import simulate

_SPLIT = 0.15
_KEYS = (
    "fuel_flow_{}",
    "fuel_mass_flow_{}",
    "oil_pressure_{}",
    "oil_temperature_{}",
    "egt_{}",
    "egt_{}_1",
)
# The flights to learn from, and those to try.
Trial = tuple[Sequence[Signals], Sequence[Signals]]


def _each_left_out(flights: list[Signals]) -> list[Trial]:
    return [(flights[:i] + flights[i + 1 :], [flight]) for i, flight in enumerate(flights)]


def _thirds(flight: Signals) -> list[Signals]:
    edges = np.quantile(flight.times[flight.flying], [0, 1 / 3, 2 / 3, 1])
    return [flight.between(*span) for span in pairwise(edges)]


def fleets(data: Path) -> Iterator[tuple[str, list[Trial]]]:
    """Yield each fleet's name and trials. The two PA-44 flights are each cut into thirds."""
    pipers = flights_in(data, "../field/ordinary/pa44*")
    yield "PA-44", _each_left_out([third for flight in pipers for third in _thirds(flight)])
    yield "DASHlink", _each_left_out(flights_in(data, "dashlink/*.mat"))
    jets = [signals_of(read_recording(simulate(p).data), 1) for p in plans_of("clean")[::10]]
    yield "Simulated jets", [([f for i, f in enumerate(jets) if i % 5], jets[::5])]


def _split(flight: Signals, key: str, span: planting.Span, factor: float) -> Signals:
    during = (flight.times >= span[0]) & (flight.times <= span[1])
    faulty = during[:, None] & (np.array(flight.keys) == key)
    return replace(flight, values=np.where(faulty, factor * flight.values, flight.values))


def report(method: Method, name: str, trials: Sequence[Trial]) -> None:
    """Print how often a method names the faulty parameter, on its engine, before any other.

    Parameters that are at fault in the untouched flight are neither tried nor counted.
    """
    found, rng, levels = defaultdict(list), np.random.default_rng(0), Counter[str]()
    for normal, flights in trials:
        scanner = method.scanner(method.train(normal))
        for flight in flights:
            untouched = scanner.scan(flight)
            levels[str(untouched.level)] += 1
            known = {key for alarm in untouched.alarms for key in alarm.keys}
            keys = (pattern.format(engine) for pattern, engine in product(_KEYS, (1, 2)))
            for key in (key for key in keys if key in set(scanner.baseline.layout.keys) - known):
                for lasting, span in planting.spans(flight, rng).items():
                    factor = 1 + rng.choice([-1, 1]) * _SPLIT
                    scan = scanner.scan(_split(flight, key, span, factor))
                    named = planting.named(scan, span, besides=known)
                    found[CATALOGUE[key].family, lasting].append(named == {key})
    every = [hit for each in found.values() for hit in each]
    print(f"{method.name}, {name}: {np.mean(every):.0%} of {len(every)}; untouched {dict(levels)}")
    for (family, lasting), each in found.items():
        print(f"  {family:18}{lasting:14}{sum(each):3} of {len(each)}")
