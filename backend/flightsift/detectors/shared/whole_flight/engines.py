"""Compare an aircraft's engines: which columns are twins, and when the power was alike."""

import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np
from scipy.ndimage import maximum_filter1d

from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.recording import Array, Mask
from flightsift.recording.catalogue import System

FUEL = ("fuel_flow", "fuel_mass_flow")
# What shows an engine's power, and the share by which it differs between engines that run alike.
_ALIKE_WITHIN = {"n1": 0.03, "rpm": 0.04, "manifold_pressure": 0.08, "torque": 0.08}
_ALIKE_WITHIN["torque_percent"] = _ALIKE_WITHIN["torque"]
_UNLIKE_FROM = 0.3
# Temperatures take this long to meet again.
_RECOVERY_STEPS = 300


def twins(layout: Layout, stems: Collection[str]) -> list[list[int]]:
    """Return each set of columns that holds one of these quantities for several engines."""
    sets = defaultdict(list)
    for index, column in enumerate(layout.columns):
        parts = re.fullmatch(r"(.+?)_\d(_\d)?", column.key)
        of_an_engine = column.quantity and column.quantity.system is System.ENGINE
        if parts and of_an_engine and parts[1] in stems:
            sets[parts.groups()].append(index)
    return [columns for columns in sets.values() if len(columns) > 1]


def readings(layout: Layout, values: Array, columns: list[int]) -> Array:
    """Return these columns of the scaled values in their own unit."""
    return np.column_stack([layout.unscaled(values[:, column], column) for column in columns])


def _spreads(layout: Layout, values: Array, stems: Collection[str]) -> list[Array]:
    """Return how far the engines differ in each quantity, as a share of the highest reading."""
    sets = (readings(layout, values, columns) for columns in twins(layout, stems))
    return [np.ptp(each, axis=1) / np.maximum(each.max(axis=1), 1e-9) for each in sets]


def at_like_power(layout: Layout, values: Array) -> Mask:
    """Mark the steps at which the engines' power is recorded, and all its measures agree."""
    margins = [
        within - spread
        for stem, within in _ALIKE_WITHIN.items()
        for spread in _spreads(layout, values, [stem])
    ]
    return np.fmin.reduce([np.full(len(values), np.nan), *margins]) > 0


def on_unequal_power(layout: Layout, values: Array) -> Mask:
    """Mark the steps at which an engine is throttled back or stopped, and the recovery after.

    Both its power and its fuel flow must show it, so that one bad sensor cannot.
    """
    nowhere = np.zeros(len(values))
    power, fuel = (
        np.fmax.reduce([nowhere, *_spreads(layout, values, stems)]) > _UNLIKE_FROM
        for stems in (_ALIKE_WITHIN, FUEL)
    )
    # Throttles that move a few seconds apart are not that.
    lasting = np.convolve(power & fuel, np.ones(30))[: len(values)] > 20
    size = _RECOVERY_STEPS + 1
    return np.asarray(maximum_filter1d(lasting, size, origin=size // 2 - 30, mode="constant"))
