"""Forecast a flight, and diagnose a stretch of it, with a baseline of either form."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.davac import diagnosis, published
from flightsift.detectors.davac.network import AHEAD, PAST, Network, predict
from flightsift.detectors.shared.descent import restored
from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.regression import Regression
from flightsift.recording import Array


class Forecaster:
    """One or more folds' networks, whose forecasts are averaged."""

    def __init__(self, weights: Sequence[Weights], form: str) -> None:
        kind = published.PublishedNetwork if form == "published" else Network
        self.networks = [restored(kind(fold["graph"].shape[-1]), fold) for fold in weights]
        self.regression = Regression(weights)

    def expected(self, values: Array) -> Array:
        """Return each step's mean forecast, from the windows that reach it and have no gap."""
        windows = np.lib.stride_tricks.sliding_window_view(values, PAST, axis=0)
        starts = np.flatnonzero(np.isfinite(windows).all(axis=(1, 2)))
        forecasts = np.mean([predict(each, windows[starts]) for each in self.networks], axis=0)
        total, count = np.zeros((2, len(values) + AHEAD, values.shape[1]))
        for step in range(AHEAD):
            total[starts + PAST + step] += forecasts[..., step]
            count[starts + PAST + step] += 1
        return (total / np.where(count, count, np.nan))[: len(values)]

    def changed_edges(self, windows: Array, usual_errors: Array) -> Array:
        """Return how far each edge moves, as [cause, effect], when it is fitted to the windows."""
        if isinstance(network := self.networks[0], Network):
            return diagnosis.changed_edges(network, windows, usual_errors)
        return published.changed_edges(network, windows)
