"""A cohort's approaches as one matrix: time steps by parameters, normalised and flattened."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flightsift.detectors.shared.peers.samples import (
    LEAST_SHARE_OF_APPROACHES,
    candidate_rates,
    nan_percentiles,
    resample,
)
from flightsift.recording import Array, Mask, Recording
from flightsift.recording.catalogue import CATALOGUE, Quantity
from flightsift.segmentation.window import WINDOW_S

_LEAST_SHARE_OF_WINDOW = 0.5
Matrix = NDArray[np.float32]


@dataclass(frozen=True)
class Features:
    """A cohort's normalised samples: `values[approach, time step, parameter]`, divided by `scales`.

    `present[approach, parameter]` is False where an approach lacks the parameter. The cohort's
    median then takes the parameter's place.
    """

    quantities: list[Quantity]
    times: Array
    values: Matrix
    scales: Array
    present: Mask

    @property
    def matrix(self) -> Matrix:
        return self.values.reshape(len(self.values), -1)


def build_features(windows: Sequence[Recording], ignore: Collection[str] = ()) -> Features:
    """Resample and normalise a cohort's windows into one array of features.

    The array holds the behaviour parameters that vary, at the highest rate that any of them was
    recorded. `ignore` holds names, from the catalogue or the files, to leave out.
    """
    rates = candidate_rates(windows, ignore)
    rate = max(1, int(np.ceil(max(rates.values(), default=1))))
    times = np.arange(1 - WINDOW_S * rate, 1) / rate
    quantities, columns, scales, present = [], [], [], []
    for name in rates:
        quantity = CATALOGUE[name]
        values = resample(windows, quantity, times)
        has = np.isfinite(values).mean(axis=1) >= _LEAST_SHARE_OF_WINDOW
        if has.mean() < LEAST_SHARE_OF_APPROACHES:
            continue
        values[~has] = np.nan
        if np.nanmin(values) == np.nanmax(values):
            continue
        scale = max(float(np.nanstd(values)), quantity.noticeable)
        values = _fill((values - np.nanmean(values)) / scale)
        quantities.append(quantity)
        columns.append(values.astype(np.float32))
        scales.append(scale)
        present.append(has)
    if not columns:
        empty = np.empty((len(windows), len(times), 0), dtype=np.float32)
        return Features([], times, empty, np.empty(0), np.empty((len(windows), 0), dtype=bool))
    stacked = np.stack(columns, axis=2)
    return Features(quantities, times, stacked, np.array(scales), np.stack(present, axis=1))


def _fill(values: Array) -> Array:
    """Fill missing samples with the cohort's median at that time, so that gaps look ordinary."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    return np.where(missing, np.nan_to_num(nan_percentiles(values, [50])[0]), values)
