"""The paper's form: its network (equations 2 to 6), training (7) and diagnosis (8)."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import islice
from math import ceil, inf

import numpy as np
import torch
from torch import Tensor, nn

from flightsift.detectors.davac.network import AHEAD, PAST
from flightsift.detectors.shared import descent
from flightsift.detectors.shared.whole_flight.baseline import Fitted
from flightsift.detectors.shared.whole_flight.folds import windows_of
from flightsift.recording import Array

# Q, p, s and d, lambda and gamma of section 5.1, and the rate of section 6.
_LAYERS, _WIDTH, _FEATURES, _HIDDEN = 5, 20, 50, 50
_LAMBDA, _GAMMA, _LEARNING_RATE = 0.005, 0.0001, 1e-3
# The paper states neither.
_BATCH, _MOST_EPOCHS = 128, 100


class PublishedNetwork(nn.Module):
    """`graph` is N, shaped [cause, effect]. It is the only path from an input to a forecast."""

    def __init__(self, count: int) -> None:
        super().__init__()
        sizes = [PAST] + [_WIDTH] * (_LAYERS - 1)
        self.residual = nn.ModuleList(nn.Linear(size, _WIDTH, bias=False) for size in sizes)
        self.extract = nn.Linear(_LAYERS * _WIDTH, _FEATURES)
        self.graph = nn.Parameter(torch.rand(count, count) / count)
        self.mix = nn.Linear(_FEATURES, _HIDDEN)
        self.rows = nn.Parameter(torch.randn(count, _HIDDEN, AHEAD) / _HIDDEN**0.5)

    def forward(self, past: Tensor) -> Tensor:
        """Forecast [window, parameter, step ahead] from [window, parameter, past step]."""
        layers = [past]
        for layer in self.residual:  # equation 2; zeros widen the first layer's identity
            identity = nn.functional.pad(layers[-1], (0, _WIDTH - layers[-1].shape[-1]))
            layers.append(torch.relu(layer(layers[-1]) + identity))
        features = self.extract(torch.cat(layers[1:], dim=-1))  # equation 3
        causes = torch.einsum("wcf,ce->wef", features, self.graph)  # equation 4
        return torch.einsum("wed,eda->wea", torch.tanh(self.mix(causes)), self.rows)  # 5 and 6


def fit(pieces: Sequence[Array], seed: int) -> Fitted:
    """Train the normal model on pieces of scaled flight (equation 7)."""
    with descent.seeded(seed):
        network = PublishedNetwork(pieces[0].shape[1])
        losses = _train(network, *windows_of(pieces, PAST + AHEAD))
    return descent.weights_of(network), losses


def changed_edges(normal: PublishedNetwork, windows: Array) -> Array:
    """Return |A - N| as [cause, effect], after training a copy of the whole normal model on
    anomalous windows shaped [window, parameter, step] (equation 8)."""
    anomalous = deepcopy(normal).requires_grad_()
    with descent.seeded(0):
        _train(anomalous, windows, np.arange(len(windows)), normal.graph)
    return (anomalous.graph.detach() - normal.graph).abs().double().numpy()


def _train(
    network: PublishedNetwork, windows: Array, usable: np.ndarray, normal: Tensor | None = None
) -> list[float]:
    """Train until an epoch raises the error on a held-out fifth, and return each batch's loss."""

    def error_of(chosen: np.ndarray) -> Tensor:
        batch = torch.tensor(windows[chosen], dtype=torch.float32)
        return (network(batch[..., :PAST]) - batch[..., PAST:]).norm(dim=1).mean()

    def loss_of(chosen: np.ndarray) -> Tensor:
        moved = 0 if normal is None else (network.graph - normal).norm()
        return error_of(chosen) + _LAMBDA * network.graph.norm() + _GAMMA * moved

    order, fifth = usable[torch.randperm(len(usable)).numpy()], len(usable) // 5
    batches = descent.descend(network, loss_of, order[fifth:], _BATCH, _LEARNING_RATE)
    held_out, losses, least = order[: fifth or None], [], inf
    for _ in range(_MOST_EPOCHS):
        for loss in islice(batches, ceil((len(order) - fifth) / _BATCH)):
            network.graph.data.clamp_(min=0)  # section 3.2: no edge is negative
            losses.append(loss)
        with torch.no_grad():
            error = sum(error_of(part) for part in np.array_split(held_out, fifth // 1024 + 1))
        if error > least:
            break
        least = error
    return losses
