"""The paper's form: one autoencoder that sees every related parameter, and reconstructs all."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from math import ceil
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from flightsift.detectors.shared import descent
from flightsift.detectors.shared.lstm import run_lstm
from flightsift.detectors.shared.whole_flight.baseline import Fitted, Weights
from flightsift.detectors.shared.whole_flight.folds import windows_of
from flightsift.detectors.shared.whole_flight.layout import SPAN
from flightsift.detectors.stc.groups import LEAST_MIC, smoothed
from flightsift.detectors.stc.model import Reconstructor
from flightsift.detectors.stc.network import WINDOW_STEPS, outputs
from flightsift.recording import Array

_PREFIX = "published/"
# Section 4.1.
_LEARNING_RATE, _BATCH, _EPOCHS, _DROPOUT = 3e-4, 32, 30, 0.2


class PublishedAutoencoder(nn.Module):
    """The four LSTM layers of table 2 and the output layer of equation 25, all with ReLU."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.layers = nn.ModuleList(
            nn.LSTM(*sizes) for sizes in pairwise([count, 16, 8, 16, count])
        )
        self.output = nn.Linear(count, count)
        nn.init.constant_(self.output.bias, 0.5)  # a ReLU output that starts below 0 never learns

    def forward(self, windows: Tensor) -> Tensor:
        """Reconstruct windows shaped [window, step, parameter], whose values are from 0 to 1."""
        passed = windows.swapaxes(0, 1)
        for number, layer in enumerate(self.layers, start=1):
            passed, _ = run_lstm(dict(layer.named_parameters()), passed, relu=True, library=torch)
            if number == 2:  # the bottleneck keeps its last step, which the repeat vector copies
                passed = passed[-1:].expand_as(passed)
            passed = nn.functional.dropout(passed, _DROPOUT, self.training and number < 4)
        return self.output(passed).relu().swapaxes(0, 1)


class PublishedReconstructor(Reconstructor):
    """Its columns are the monitored ones, and those that reach the paper's MIC with one of them.

    The regression only fills in blank inputs.
    """

    def __init__(self, design: dict[str, Any], weights: Sequence[Weights], rate_hz: float) -> None:
        super().__init__(design, weights, rate_hz)
        mics = np.array([design["mic"][group.target] for group in self.monitored])
        self.columns = np.flatnonzero(mics.max(axis=0) >= LEAST_MIC).tolist()
        self.networks = [
            descent.restored(PublishedAutoencoder(len(self.columns)), fold, _PREFIX)
            for fold in weights
            if f"{_PREFIX}output.bias" in fold
        ]

    def fit(self, pieces: Sequence[Array], steps: int | None, seed: int) -> Iterator[Fitted]:
        """Train the autoencoder by equation 16, for the paper's epochs or for `steps` batches."""
        inputs = [np.where(np.isnan(p[:, self.columns]), np.nan, self._inputs(p)) for p in pieces]
        windows, starts = windows_of(inputs, WINDOW_STEPS)

        def loss_of(chosen: np.ndarray) -> Tensor:
            batch = torch.tensor(windows[chosen], dtype=torch.float32).transpose(1, 2)
            return nn.functional.mse_loss(network(batch), batch)

        with descent.seeded(seed):
            network = PublishedAutoencoder(len(self.columns))
            batches = descent.descend(network, loss_of, starts, _BATCH, _LEARNING_RATE)
            losses = list(islice(batches, steps or _EPOCHS * ceil(len(starts) / _BATCH)))
        yield descent.weights_of(network, _PREFIX), losses

    def expected(self, values: Array) -> Array:
        inputs, expected = self._inputs(self.regression.completed(values)), values * np.nan
        rebuilt = np.mean([outputs(network, inputs) for network in self.networks], axis=0)
        expected[:, self.columns] = (rebuilt - 0.5) * SPAN
        return expected

    def _inputs(self, values: Array) -> Array:
        """Return the form's columns smoothed (equation 14), with a normal range of 0 to 1."""
        return smoothed(values[:, self.columns], self.rate_hz) / SPAN + 0.5
