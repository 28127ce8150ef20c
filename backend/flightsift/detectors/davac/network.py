"""The adapted form's network: features of each parameter's past, a sparse graph, a forecast."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from flightsift.detectors.shared import descent
from flightsift.detectors.shared.whole_flight.baseline import Fitted
from flightsift.detectors.shared.whole_flight.folds import windows_of
from flightsift.recording import Array

# The paper's l and c, in steps, which both forms use.
PAST, AHEAD = 10, 2
# The paper's Q, p, s and d.
_LAYERS, _WIDTH, _FEATURES, _HIDDEN = 2, 20, 12, 16
_SPARSITY = 0.1
# Random offsets of this size are added to the inputs, since sound aircraft differ a little.
_JITTER = 0.3
_BATCH = 128
_LEARNING_RATE = 1e-2
_PRUNE_AT = 0.6
_LEAST_EDGE = 0.1
_AT_ONCE = 1024


@dataclass(frozen=True)
class Design:
    """How long the adapted network is trained."""

    steps: int = 600


class Network(nn.Module):
    """`graph` is shaped [feature, cause, effect]: an edge is a vector, and its strength the norm.

    No parameter is forecast from its own past, in which a slow drift would hide.
    """

    def __init__(self, count: int) -> None:
        super().__init__()
        self.widen = nn.Linear(PAST, _WIDTH)
        self.residual = nn.ModuleList(nn.Linear(_WIDTH, _WIDTH) for _ in range(_LAYERS))
        self.extract = nn.Linear(PAST + _WIDTH * (_LAYERS + 1), _FEATURES)
        self.register_buffer("allowed", 1 - torch.eye(count))
        self.graph = nn.Parameter(0.01 * torch.randn(_FEATURES, count, count) * self.allowed)
        self.mix = nn.Linear(_FEATURES, _HIDDEN)
        self.shared = nn.Linear(_FEATURES + _HIDDEN, AHEAD)
        self.own = nn.Parameter(0.1 * torch.randn(count, _FEATURES + _HIDDEN, AHEAD))
        self.bias = nn.Parameter(torch.zeros(count, AHEAD))

    def features(self, past: Tensor) -> Tensor:
        """Return features as [feature, window, parameter], from [window, parameter, step]."""
        layers = [past, torch.relu(self.widen(past))]
        for layer in self.residual:
            layers.append(torch.relu(layer(layers[-1]) + layers[-1]))
        return self.extract(torch.cat(layers, dim=-1)).permute(2, 0, 1).contiguous()

    def forecast(self, features: Tensor, graph: Tensor) -> Tensor:
        """Pass features through a graph, and return [window, parameter, step ahead]."""
        causes = torch.bmm(features, graph).permute(1, 2, 0)
        hidden = torch.cat([causes, torch.tanh(self.mix(causes))], dim=-1)
        own = torch.einsum("wpd,pda->wpa", hidden, self.own)
        return self.shared(hidden) + 0.1 * own + self.bias

    def forward(self, past: Tensor) -> Tensor:
        """Forecast [window, parameter, step ahead] from [window, parameter, past step]."""
        return self.forecast(self.features(past), self.graph)


def predict(network: nn.Module, past: Array) -> Array:
    """Run a restored network of either form on any number of windows."""
    parts = torch.tensor(past, dtype=torch.float32).split(_AT_ONCE)
    return torch.cat([network(part) for part in parts]).double().numpy()


def shrink(edges: Tensor, by: Tensor | float) -> Tensor:
    """Shorten each edge, to nothing at most. This is the proximal step of a group lasso."""
    return edges * (1 - by / edges.norm(dim=0).clamp_min(1e-12)).clamp_min(0)


def fit(pieces: Sequence[Array], seed: int, steps: int = Design.steps) -> Fitted:
    """Train the adapted network on pieces of scaled flight.

    Weak edges are cut for good part-way through, so that the graph is sparse.
    """
    windows, starts = windows_of(pieces, PAST + AHEAD)
    rng = np.random.default_rng(seed)
    with descent.seeded(seed):
        network = Network(pieces[0].shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.01, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=steps, pct_start=0.15, cycle_momentum=False
    )
    kept, losses = network.allowed, []
    for step in range(steps):
        batch = torch.tensor(windows[rng.choice(starts, _BATCH)], dtype=torch.float32)
        offsets = _JITTER * rng.standard_normal((*batch.shape[:2], 1), dtype=np.float32)
        errors = network(batch[..., :PAST] + torch.from_numpy(offsets)) - batch[..., PAST:]
        losses.append(errors.abs().mean().item())
        # Each parameter's error counts by its own size, and a wild one no more than linearly.
        errors = errors / errors.detach().abs().mean(dim=(0, 2), keepdim=True).clamp_min(0.01)
        optimiser.zero_grad()
        nn.functional.huber_loss(errors, torch.zeros_like(errors), delta=2.0).backward()
        optimiser.step()
        with torch.no_grad():
            strengths = network.graph.norm(dim=0)
            if step == int(_PRUNE_AT * steps):
                kept = kept * (strengths >= _LEAST_EDGE * strengths.amax(dim=0))
            pull = _SPARSITY * schedule.get_last_lr()[0] * _FEATURES**0.5
            network.graph.copy_(kept * shrink(network.graph, pull * min(1, 3 * step / steps)))
        schedule.step()
    return descent.weights_of(network), losses
