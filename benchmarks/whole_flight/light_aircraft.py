"""Faults of a quarter of the normal range, planted in real flights that were not learned from."""

import resource
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.whole_flight import planting
from benchmarks.whole_flight.methods import Method
from flightsift.detectors import Level
from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.signals import Signals, frozen, lacking
from flightsift.detectors.stc.monitored import monitored_by_default
from flightsift.simulation.signal_faults import SignalFault

REPORTED = {"Cessnas": "c172-g1000/*/*", "Pipers": "pa28-ngafid/*"}
_FOLDS = 3
_SHARE = 0.25
_THREE_AT_ONCE = "three at once"
FLAGGED_SHARE = 0.1
_LENIENCIES = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.4, 1.6, 1.8, 2.0, 2.5, 3.0, 4.0, 6.0)
Hits = dict[str, list[tuple[str, bool]]]


@dataclass(frozen=True)
class Case:
    """A flight, its number in its fleet, and a baseline that never saw it."""

    number: int
    flight: Signals
    baseline: WholeFlightBaseline


def held_out(method: Method, flights: Sequence[Signals]) -> list[Case]:
    """Train a method in three folds, and pair each flight with the baseline that never saw it."""
    order, cases = np.random.default_rng(0).permutation(len(flights)).tolist(), []
    for left_out in (order[fold::_FOLDS] for fold in range(_FOLDS)):
        baseline = method.train([f for i, f in enumerate(flights) if i not in left_out])
        cases += [Case(number, flights[number], baseline) for number in left_out]
    return cases


def untouched(
    method: Method, cases: Sequence[Case], leniency: float = 1.0, blanks: bool = True
) -> list[Level]:
    """Return the level of each flight with no fault planted, and with or without blanks."""
    levels = []
    for case in cases:
        flight, rng = case.flight, np.random.default_rng(case.number)
        if blanks:
            flight = planting.with_a_tenth_blank(flight, case.baseline.layout.keys, (), rng)
        levels.append(method.scanner(case.baseline, leniency).scan(flight).level)
    return levels


def hits(method: Method, cases: Sequence[Case], leniency: float = 1.0, tried: int = 6) -> Hits:
    """Plant faults in `tried` parameters of each flight, and return which were named first.

    The result is by kind of fault. Each entry has the parameter's family, and whether it was named.
    """
    found: Hits = defaultdict(list)
    for case in cases:
        scanner, layout = method.scanner(case.baseline, leniency), case.baseline.layout
        rng, values = np.random.default_rng(case.number), layout.read(case.flight)
        alive = ~lacking(values, case.flight.flying) & ~frozen(values)
        columns = [c for c, ok in zip(layout.columns, alive, strict=True) if ok]
        families = {
            c.key: c.quantity.family for c in columns if c.quantity and monitored_by_default(c)
        }
        keys = rng.permutation(list(families))[:tried].tolist()
        trials = [
            (name, span, [key])
            for key in keys
            for name, span in planting.spans(case.flight, rng).items()
        ]
        for name, span, faulty in [*trials, (_THREE_AT_ONCE, trials[0][1], keys[:3])]:
            faults = [planting.bias(layout, k, span, rng.choice([-1, 1]) * _SHARE) for k in faulty]
            flight = planting.planted(case.flight, *faults)
            scan = scanner.scan(planting.with_a_tenth_blank(flight, layout.keys, faulty, rng))
            named = planting.named(scan, span, len(faulty))
            found[name] += [(families[key], key in named) for key in faulty]
    return found


def low_oil_pressure(method: Method, cases: Sequence[Case]) -> int:
    """Count the flights in which oil pressure is named when it is 10 psi low throughout."""
    found = 0
    for case in cases:
        span = case.flight.times[0], case.flight.times[-1]
        flight = planting.planted(case.flight, SignalFault("oil_pressure_1", "bias", *span, -10))
        scan = method.scanner(case.baseline).scan(flight)
        found += planting.named(scan, span) == {"oil_pressure_1"}
    return found


def _rates(found: Hits) -> str:
    return ", ".join(
        f"{name} {np.mean([hit for _, hit in each]):.0%} of {len(each)}"
        for name, each in found.items()
    )


def as_shipped(method: Method, fleets: dict[str, list[Signals]]) -> None:
    """Print a method's hits and false alarms, with the thresholds that training sets."""
    by_family = defaultdict(list)
    for fleet, flights in fleets.items():
        cases = held_out(method, flights)
        print(f"{method.name}, {len(flights)} {fleet}: {_rates(found := hits(method, cases))}")
        print(f"  oil pressure 10 psi low all flight: named in {low_oil_pressure(method, cases)}")
        for blanks in (False, True):
            levels = untouched(method, cases, blanks=blanks)
            counts = (f"{levels.count(each)} {each}" for each in (Level.PROBABLE, Level.POSSIBLE))
            print(f"  untouched{', with blanks' * blanks}:", ", ".join(counts))
        for name in (planting.TEN_MINUTES, planting.WHOLE_FLIGHT):
            for family, hit in found[name]:
                by_family[family, name].append(hit)
    for (family, name), each in sorted(by_family.items()):
        print(f"  {family:18}{name:14}{sum(each):3} of {len(each)}")


def at_equal_false_alarms(method: Method, fleets: dict[str, list[Signals]]) -> float:
    """Print a method's hits, and return the share of single faults that it named.

    It uses the tightest thresholds that flag no more than a tenth of the untouched flights.
    """
    cases = [case for flights in fleets.values() for case in held_out(method, flights)]
    low, high, flagged = 0, len(_LENIENCIES) - 1, {}
    while low < high:
        middle = (low + high) // 2
        levels = untouched(method, cases, _LENIENCIES[middle])
        flagged[middle] = len(levels) - levels.count(Level.NORMAL)
        if flagged[middle] <= FLAGGED_SHARE * len(levels):
            high = middle
        else:
            low = middle + 1
    found = hits(method, cases, _LENIENCIES[low], tried=3)
    print(
        f"{method.name}, thresholds x {_LENIENCIES[low]}, {flagged.get(low, 'over a tenth')} of "
        f"{len(cases)} untouched flagged: {_rates(found)}"
    )
    single = found[planting.TEN_MINUTES] + found[planting.WHOLE_FLIGHT]
    return float(np.mean([hit for _, hit in single]))


def cost(methods: Sequence[Method], flights: Sequence[Signals]) -> None:
    """Print each method's times to train and to score, and their ratios to the first method's."""
    flown_s, first = sum(flight.times[-1] - flight.times[0] for flight in flights), None
    for method in methods:
        started = time.perf_counter()
        scanner = method.scanner(method.train(flights))
        trained = time.perf_counter()
        for flight in flights:
            scanner.scan(flight)
        seconds = np.array([trained - started, time.perf_counter() - trained])
        ratios = seconds / (first := seconds if first is None else first)
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2
        print(
            f"{method.name}: trains in {seconds[0]:.0f} s ({ratios[0]:.1f} x), scores at "
            f"{flown_s / seconds[1]:,.0f} x real time ({ratios[1]:.1f} x the time), "
            f"peak so far {peak_gb:.2f} GB"
        )
