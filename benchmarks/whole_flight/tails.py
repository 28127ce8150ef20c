"""A slow drift planted across one real aircraft's flights, and learned with them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.whole_flight import planting
from benchmarks.whole_flight.methods import recordings, signals_of
from flightsift.detectors.history.shifts import LEAST_FLIGHTS, Offsets, find_shifts
from flightsift.detectors.shared.whole_flight.layout import Layout, choose_layout
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import DETECTORS

_KEYS = ("oil_pressure_1", "oil_temperature_1", "fuel_flow_1", "rpm_1", "cht_1_2", "egt_1_3")
_SHARES = (0.25, 0.5)
_ORDERS = 200


def _offsets(flights: Sequence[Signals]) -> tuple[Layout, list[Offsets]]:
    trained = DETECTORS["stc"].create(Choices()).learn(flights)
    scanner = DETECTORS["stc"].create(Choices()).scanner(trained.baseline)
    scans = (scanner.scan(*each) for each in zip(flights, trained.folds, strict=True))
    return trained.baseline.layout, [scan.offsets for scan in scans]


def drifts(data: Path) -> None:
    """Plant drifts across one aircraft's flights, and print the shifts that are found.

    Each grows evenly from nothing on the first flight to a share of the range on the last.
    """
    found = sorted(recordings(data, "c172-g1000/*/*"), key=lambda each: str(each.start))
    flights, tails = [signals_of(each, 1) for each in found], [each.tail for each in found]
    tail, layout = max(tails, key=tails.count), choose_layout(flights)
    own = [number for number, each in enumerate(tails) if each == tail]
    print(f"One Cessna's {len(own)} flights, among {len(flights)}")
    for key, share in [(_KEYS[0], 0.0), *((key, share) for key in _KEYS for share in _SHARES)]:
        planted = list(flights)
        for number, grown in zip(own, np.linspace(0, -share, len(own)), strict=True):
            fault = planting.bias(layout, key, (0, flights[number].times[-1]), grown)
            planted[number] = planting.planted(flights[number], fault)
        learned, offsets = _offsets(planted)
        shifts = find_shifts(learned, [offsets[number] for number in own])
        what = f"{key} to {fault.size:.3g}" if share else "untouched"
        print(f"  {what}:", *([shift.summary for shift in shifts] or ["nothing"]))


def false_alarms(name: str, flights: Sequence[Signals]) -> None:
    """Print how often untouched flights in a random order show a shift.

    A fleet's flights stand in for one aircraft's here, though they differ more.
    """
    (learned, offsets), rng = _offsets(flights), np.random.default_rng(0)
    for count in (LEAST_FLIGHTS + 1, len(offsets)):
        orders = (rng.permutation(len(offsets))[:count] for _ in range(_ORDERS))
        share = np.mean([bool(find_shifts(learned, [offsets[i] for i in o])) for o in orders])
        print(f"{name}, {count} untouched flights in random order: a shift in {share:.1%}")
