"""The adapted form: an autoencoder for each monitored parameter adds to the regression.

An autoencoder reconstructs its target but never sees it, so it cannot copy a fault.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from flightsift.detectors.shared import descent
from flightsift.detectors.shared.whole_flight.baseline import Fitted, Weights
from flightsift.detectors.shared.whole_flight.folds import windows_of
from flightsift.detectors.shared.whole_flight.regression import faded
from flightsift.detectors.stc.groups import smoothed
from flightsift.detectors.stc.model import Reconstructor
from flightsift.recording import Array

WINDOW_STEPS = 8
_LAGS = (-8, -4, -2, -1, 0, 1, 2, 4, 8)
# Temperatures follow their causes slowly.
_MEMORIES = (20, 100)
_RIDGE = 1e-3
_STEPS = 120
_BATCH = 64
_LEARNING_RATE = 1e-2
_INPUTS_WEIGHT = 0.1
_DROPOUT = 0.05
# A piece of flight: smoothed inputs, and the target, which is NaN in any gap.
Example = tuple[Array, Array]


class Autoencoder(nn.Module):
    """Four LSTM layers of 16, 8, 8 and 16 cells, and a linear output layer.

    The last output is the part of the target that the `linear` path misses, in units of `spread`.
    """

    def __init__(self, inputs: int) -> None:
        super().__init__()
        sizes = [inputs, 16, 8, 8, 16]
        self.layers = nn.ModuleList(nn.LSTM(a, b, batch_first=True) for a, b in pairwise(sizes))
        self.output = nn.Linear(sizes[-1], inputs + 1)
        self.register_buffer("linear", torch.zeros(inputs * (len(_LAGS) + len(_MEMORIES)) + 1))
        self.register_buffer("spread", torch.ones(()))

    def forward(self, windows: Tensor) -> Tensor:
        """Reconstruct windows shaped [window, step, input], with the target as a last column."""
        hidden = nn.functional.dropout(self.layers[0](windows)[0], _DROPOUT, self.training)
        code = self.layers[1](hidden)[0][:, -1:].expand(-1, windows.shape[1], -1)
        return self.output(self.layers[3](self.layers[2](code)[0])[0])


class AdaptedReconstructor(Reconstructor):
    """Each autoencoder learns what the regression misses of one monitored parameter."""

    def __init__(self, design: dict[str, Any], weights: Sequence[Weights], rate_hz: float) -> None:
        super().__init__(design, weights, rate_hz)
        self.networks = [
            (group, descent.restored(Autoencoder(len(group.related)), fold, f"{group.target}/"))
            for group in self.monitored
            for fold in weights
            if f"{group.target}/spread" in fold
        ]
        self._folds = len(weights)

    def fit(self, pieces: Sequence[Array], steps: int | None, seed: int) -> Iterator[Fitted]:
        """Train one autoencoder for each monitored parameter."""
        missed = [(p, smoothed(p, self.rate_hz), p - self.regression.expected(p)) for p in pieces]
        for group in self.monitored:
            examples = []
            for raw, smooth, errors in missed:
                known = np.isfinite(raw[:, group.related]).all(axis=1)
                target = np.where(known, errors[:, group.target], np.nan)
                examples.append((smooth[:, group.related], target))
            with descent.seeded(seed):
                network = Autoencoder(len(group.related))
                losses = _train(network, examples, steps or _STEPS, seed)
            yield descent.weights_of(network, f"{group.target}/"), losses

    def expected(self, values: Array) -> Array:
        expected, smooth = self.regression.expected(values), smoothed(values, self.rate_hz)
        for group, network in self.networks:
            inputs = smooth[:, group.related]
            found = _neighbourhood(inputs) @ network.linear.double().numpy()
            found += network.spread.item() * outputs(network, inputs)[:, -1]
            # An autoencoder counts only where all its inputs were recorded.
            known = np.isfinite(values[:, group.related]).all(axis=1)
            expected[known, group.target] += found[known] / self._folds
        return expected


def _neighbourhood(inputs: Array) -> Array:
    """Return each step's neighbouring samples, fading means of its past, and a constant."""
    steps = np.arange(len(inputs))
    lagged = [inputs[np.clip(steps + lag, 0, len(inputs) - 1)] for lag in _LAGS]
    return np.column_stack([*lagged, *(faded(inputs, n) for n in _MEMORIES), np.ones(len(inputs))])


def _fit_linear(examples: Sequence[Example]) -> Array:
    """Return the ridge regression of the target on its `_neighbourhood`."""
    gram, moment, count = np.zeros(()), np.zeros(()), 0
    for inputs, target in examples:
        known = np.isfinite(target)
        features = _neighbourhood(inputs)[known]
        gram, moment = gram + features.T @ features, moment + features.T @ target[known]
        count += len(features)
    # Slow features take much data to pin down.
    penalties = np.repeat([2.0] * len(_LAGS) + [500.0] * len(_MEMORIES), inputs.shape[1])
    ridge = np.diag(np.append(penalties + _RIDGE * count, 0))
    return np.linalg.solve(gram + ridge, moment).astype(np.float64)


def _train(network: Autoencoder, examples: Sequence[Example], steps: int, seed: int) -> list[float]:
    """Fit the linear path, train the layers on what it misses, and return each step's loss."""
    linear = _fit_linear(examples)
    pieces = [np.column_stack([x, target - _neighbourhood(x) @ linear]) for x, target in examples]
    spread = max(float(np.nanmean(np.abs(np.concatenate(pieces)[:, -1]))), 1e-3)
    network.linear.copy_(torch.from_numpy(linear))
    network.spread.fill_(spread)
    for piece in pieces:
        piece[:, -1] /= spread
    windows, starts = windows_of(pieces, WINDOW_STEPS)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=steps, pct_start=0.15, cycle_momentum=False
    )
    curve = []
    for chosen in np.random.default_rng(seed).choice(starts, (steps, _BATCH)):
        batch = torch.tensor(windows[chosen].swapaxes(1, 2), dtype=torch.float32)
        losses = nn.functional.huber_loss(network(batch[..., :-1]), batch, reduction="none")
        optimiser.zero_grad()
        (losses[..., -1].mean() + _INPUTS_WEIGHT * losses[..., :-1].mean()).backward()
        optimiser.step()
        schedule.step()
        curve.append(losses[..., -1].mean().item())
    return curve


def outputs(network: nn.Module, inputs: Array) -> Array:
    """Return an autoencoder's outputs at every step, as the mean of two windows that hold it."""
    half, count = WINDOW_STEPS // 2, len(inputs)
    padded = np.pad(inputs, ((half, half + -count % half), (0, 0)), mode="edge")
    windows = torch.tensor(padded, dtype=torch.float32).unfold(0, WINDOW_STEPS, half)
    found = network(windows.transpose(1, 2).contiguous())
    return ((found[:-1, half:] + found[1:, :half]).flatten(end_dim=1)[:count] / 2).double().numpy()
