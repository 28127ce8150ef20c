"""Plant faults and blanks in a flight's signals, and see whether a scan names them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.scan import Scan
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.simulation.signal_faults import SignalFault

Span = tuple[float, float]
TEN_MINUTES, WHOLE_FLIGHT = "ten minutes", "whole flight"


def spans(flight: Signals, rng: np.random.Generator) -> dict[str, Span]:
    """Return two spans of a flight: ten minutes in the air from a random moment, and all of it."""
    times = flight.times[flight.flying]
    steps = min(int(600 * flight.rate_hz), len(times) - 1)
    first = int(rng.integers(len(times) - steps))
    return {TEN_MINUTES: (times[first], times[first + steps]), WHOLE_FLIGHT: (times[0], times[-1])}


def bias(layout: Layout, key: str, span: Span, share: float) -> SignalFault:
    """Return a bias of this share of a parameter's normal range."""
    size = share * (layout.high - layout.low)[layout.keys.index(key)]
    return SignalFault(key, "bias", *span, size)


def planted(flight: Signals, *faults: SignalFault) -> Signals:
    """Return a copy of a flight with these faults in it."""
    values = flight.values.copy()
    for fault in faults:
        column = flight.keys.index(fault.key)
        values[:, column] = fault.applied(flight.times, values[:, column])
    return replace(flight, values=values)


def with_a_tenth_blank(
    flight: Signals, keys: Sequence[str], spared: Collection[str], rng: np.random.Generator
) -> Signals:
    """Return a copy of a flight with a random tenth of these parameters blank, rounded up."""
    dead = rng.permutation([key for key in keys if key not in spared])[: -(-len(keys) // 10)]
    return replace(flight, values=np.where(np.isin(flight.keys, dead), np.nan, flight.values))


def named(scan: Scan, span: Span, most: int = 1, besides: Collection[str] = ()) -> set[str]:
    """Return the first `most` parameters that the strongest alarms in a span name."""
    during = (a for a in scan.alarms if a.start_s < span[1] and a.end_s > span[0])
    keys = dict.fromkeys(key for alarm in during for key in alarm.keys if key not in besides)
    return set(list(keys)[:most])
