"""One group's autoencoder. Its target is reconstructed but never shown, so it cannot be copied."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import torch
from scipy.signal import lfilter
from torch import Tensor, nn

from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.folds import window_starts
from flightsift.recording import Array

WINDOW_STEPS = 8
_LAGS = (-8, -4, -2, -1, 0, 1, 2, 4, 8)
# Temperatures follow their causes slowly.
_MEMORIES = (20, 100)
_RIDGE = 1e-3
_BATCH = 64
_LEARNING_RATE = 1e-2
_INPUTS_WEIGHT = 0.1
_DROPOUT = 0.05


@dataclass(frozen=True)
class Example:
    """A piece of flight: smoothed `inputs`, and the `target`, which is NaN in any gap."""

    inputs: Array
    target: Array


class Autoencoder(nn.Module):
    """The paper's table 2. The last output is what the linear path misses of the target."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        sizes = [inputs, 16, 8, 8, 16]
        self.layers = nn.ModuleList(nn.LSTM(a, b, batch_first=True) for a, b in pairwise(sizes))
        self.output = nn.Linear(sizes[-1], inputs + 1)
        self.register_buffer("linear", torch.zeros(inputs * (len(_LAGS) + len(_MEMORIES)) + 1))
        self.register_buffer("spread", torch.ones(()))

    def forward(self, windows: Tensor) -> Tensor:
        hidden = nn.functional.dropout(self.layers[0](windows)[0], _DROPOUT, self.training)
        code = self.layers[1](hidden)[0][:, -1:].expand(-1, windows.shape[1], -1)
        return self.output(self.layers[3](self.layers[2](code)[0])[0])


def neighbourhood(inputs: Array) -> Array:
    """Each step's neighbouring samples, fading means of its past, and a constant."""
    steps = np.arange(len(inputs))
    lagged = [inputs[np.clip(steps + lag, 0, len(inputs) - 1)] for lag in _LAGS]
    faded = [
        inputs[0] + lfilter([1 / n], [1, 1 / n - 1], inputs - inputs[0], axis=0) for n in _MEMORIES
    ]
    return np.column_stack([*lagged, *faded, np.ones(len(inputs))])


def fit_linear(examples: Sequence[Example]) -> Array:
    """Ridge regression of the target on its `neighbourhood`."""
    gram, moment, count = np.zeros(()), np.zeros(()), 0
    for example in examples:
        known = np.isfinite(example.target)
        features = neighbourhood(example.inputs)[known]
        gram, moment = gram + features.T @ features, moment + features.T @ example.target[known]
        count += len(features)
    # Slow features take much data to pin down.
    penalties = np.repeat(
        [2.0] * len(_LAGS) + [500.0] * len(_MEMORIES), examples[0].inputs.shape[1]
    )
    ridge = np.diag(np.append(penalties + _RIDGE * count, 0))
    return np.linalg.solve(gram + ridge, moment).astype(np.float64)


def fit(
    examples: Sequence[Example], steps: int, seed: int, losses: list[float] | None = None
) -> Weights:
    """With no `steps`, the linear path is all there is. Each step's loss joins `losses`."""
    linear = fit_linear(examples)
    pieces = [
        np.column_stack([e.inputs, e.target - neighbourhood(e.inputs) @ linear]) for e in examples
    ]
    joined, starts = window_starts(pieces, WINDOW_STEPS)
    spread = max(float(np.nanmean(np.abs(joined[:, -1]))), 1e-3)
    joined[:, -1] /= spread
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        network = Autoencoder(joined.shape[1] - 1)
        network.linear.copy_(torch.from_numpy(linear))
        network.spread.fill_(spread if steps else 0.0)
        if steps:
            draws = np.random.default_rng(seed).choice(starts, (steps, _BATCH))
            curve = _descend(network, torch.tensor(joined, dtype=torch.float32), draws)
            if losses is not None:
                losses += curve
    return {name: tensor.numpy() for name, tensor in network.state_dict().items()}


def _descend(network: Autoencoder, values: Tensor, draws: np.ndarray) -> list[float]:
    windows = values.unfold(0, WINDOW_STEPS, 1).transpose(1, 2)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=len(draws), pct_start=0.15, cycle_momentum=False
    )
    curve = []
    for starts in draws:
        batch = windows[starts]
        losses = nn.functional.huber_loss(network(batch[..., :-1]), batch, reduction="none")
        optimiser.zero_grad()
        (losses[..., -1].mean() + _INPUTS_WEIGHT * losses[..., :-1].mean()).backward()
        optimiser.step()
        schedule.step()
        curve.append(losses[..., -1].mean().item())
    return curve


def restore(weights: Weights) -> Autoencoder:
    network = Autoencoder(len(weights["output.bias"]) - 1)
    network.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})
    return network.eval().requires_grad_(False)


def reconstruct(networks: Sequence[Autoencoder], inputs: Array) -> Array:
    """The target at every step: the mean over the networks, and over two windows that hold it."""
    linear = torch.stack([network.linear for network in networks]).mean(dim=0)
    found = neighbourhood(inputs) @ linear.double().numpy()
    if not networks[0].spread:
        return found
    return found + np.mean([n.spread.item() * outputs(n, inputs)[:, -1] for n in networks], axis=0)


def outputs(network: Autoencoder, inputs: Array) -> Array:
    """Every output at every step: the mean over two windows that hold the step."""
    half, count = WINDOW_STEPS // 2, len(inputs)
    padded = np.pad(inputs, ((half, half + -count % half), (0, 0)), mode="edge")
    windows = torch.tensor(padded, dtype=torch.float32).unfold(0, WINDOW_STEPS, half)
    found = network(windows.transpose(1, 2).contiguous())
    both = (found[:-1, half:] + found[1:, :half]).flatten(end_dim=1)[:count] / 2
    return np.asarray(both.double().numpy())
