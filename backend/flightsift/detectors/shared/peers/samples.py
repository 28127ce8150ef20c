"""Put the windows of a cohort on one clock, and choose the parameters to compare."""

from collections.abc import Collection, Sequence

import numpy as np

from flightsift.recording import Array, Recording
from flightsift.recording.angles import mean_direction, wrap_180
from flightsift.recording.catalogue import CATALOGUE, Kind, Quantity, Role

# A parameter is scored if most approaches have it, each for at least half of the window.
LEAST_SHARE_OF_APPROACHES = 0.5


def resample(windows: Sequence[Recording], quantity: Quantity, times: Array) -> Array:
    """Sample one parameter of every window at the same times, with NaN where it is missing.

    A wrapped angle is unrolled around the cohort's mean, so that 359 and 1 lie 2 apart.
    """
    values = np.full((len(windows), len(times)), np.nan)
    for row, window in enumerate(windows):
        if parameter := window.get(quantity.name):
            values[row] = parameter.at(times)
    if quantity.wraps:
        centre = np.unwrap(mean_direction(values, axis=0), period=360)
        if quantity.kind is Kind.DIRECTION:
            centre += centre[-1] % 360 - centre[-1]
        values = centre + wrap_180(values - centre)
    return values


def nan_percentiles(values: Array, percentiles: Sequence[float]) -> Array:
    """Return percentiles along the first axis, ignoring NaN. numpy's version loops, and is slow."""
    ordered = np.sort(values, axis=0)
    last = np.maximum(np.isfinite(values).sum(axis=0) - 1, 0)
    ranks = np.multiply.outer(np.asarray(percentiles) / 100, last)
    low = np.take_along_axis(ordered, np.floor(ranks).astype(int), axis=0)
    high = np.take_along_axis(ordered, np.ceil(ranks).astype(int), axis=0)
    return low + (high - low) * (ranks % 1)


def candidate_rates(windows: Sequence[Recording], ignore: Collection[str]) -> dict[str, float]:
    """Choose the parameters to compare, and return each one's median sampling rate by name.

    These are the behaviour parameters that at least half the windows have, except any in `ignore`.
    They come in the catalogue's order.
    """
    ignored = {name.casefold() for name in ignore}
    rates: dict[str, list[float]] = {}
    for window in windows:
        for p in window.parameters:
            if p.quantity and p.quantity.role is Role.BEHAVIOUR:
                if p.source.casefold() in ignored:
                    ignored.add(p.quantity.name)
                rates.setdefault(p.quantity.name, []).append(p.rate_hz)
    return {
        name: float(np.median(rates[name]))
        for name in CATALOGUE
        if name not in ignored
        and len(rates.get(name, ())) >= max(1, LEAST_SHARE_OF_APPROACHES * len(windows))
    }
