"""The three modules: features of each parameter's past, the Granger graph, and the forecast."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from torch import Tensor, nn

from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.folds import Progress, window_starts
from flightsift.detectors.shared.whole_flight.regression import Regression
from flightsift.recording import Array

_BATCH = 128
_LEARNING_RATE = 1e-2
_PRUNE_AT = 0.6
_LEAST_EDGE = 0.1
_AT_ONCE = 1024


@dataclass(frozen=True)
class Design:
    """In the paper's letters: l, c, Q, p, s and d. `sparsity` stands for its lambda.

    With `own_past`, a parameter is also forecast from itself, and so a slow drift goes unseen.
    `jitter` is a random offset on the inputs, so that a small one between aircraft does no harm.
    """

    past: int = 10
    ahead: int = 2
    layers: int = 2
    width: int = 20
    features: int = 12
    hidden: int = 16
    own_past: bool = False
    sparsity: float = 0.1
    jitter: float = 0.3
    steps: int = 600


PUBLISHED = Design(layers=5, features=50, hidden=50, own_past=True, jitter=0.0)


class Network(nn.Module):
    """`graph` is shaped [feature, cause, effect]: an edge is a vector, its strength the norm."""

    def __init__(self, count: int, design: Design) -> None:
        super().__init__()
        self.design = design
        width, features = design.width, design.features
        self.widen = nn.Linear(design.past, width)
        self.residual = nn.ModuleList(nn.Linear(width, width) for _ in range(design.layers))
        outputs = features * (2 if design.own_past else 1)
        self.extract = nn.Linear(design.past + width * (design.layers + 1), outputs)
        allowed = torch.ones(count, count) - (0 if design.own_past else torch.eye(count))
        self.register_buffer("allowed", allowed)
        self.graph = nn.Parameter(0.01 * torch.randn(features, count, count) * allowed)
        self.mix = nn.Linear(features, design.hidden)
        self.shared = nn.Linear(features + design.hidden, design.ahead)
        self.own = nn.Parameter(0.1 * torch.randn(count, features + design.hidden, design.ahead))
        self.bias = nn.Parameter(torch.zeros(count, design.ahead))

    def describe(self, past: Tensor) -> tuple[Tensor, Tensor | None]:
        """Module 1 (equations 2 and 3) on [window, parameter, step]: features, and gates."""
        layers = [past, torch.relu(self.widen(past))]
        for layer in self.residual:
            layers.append(torch.relu(layer(layers[-1]) + layers[-1]))
        found, count = self.extract(torch.cat(layers, dim=-1)), self.design.features
        gates = 1 + found[..., count:] if self.design.own_past else None
        return found[..., :count].permute(2, 0, 1).contiguous(), gates

    def forecast(self, features: Tensor, gates: Tensor | None, graph: Tensor) -> Tensor:
        """Modules 2 and 3 (equations 4 to 6): [window, parameter, step ahead]."""
        causes = torch.bmm(features, graph).permute(1, 2, 0)
        if gates is not None:
            causes = causes * gates
        hidden = torch.cat([causes, torch.tanh(self.mix(causes))], dim=-1)
        own = torch.einsum("wpd,pda->wpa", hidden, self.own)
        return self.shared(hidden) + 0.1 * own + self.bias

    def forward(self, past: Tensor) -> Tensor:
        return self.forecast(*self.describe(past), self.graph)

    def predict(self, past: Array) -> Array:
        with torch.no_grad():
            parts = torch.tensor(past, dtype=torch.float32).split(_AT_ONCE)
            return torch.cat([self(part) for part in parts]).double().numpy()


def shrink(edges: Tensor, by: Tensor | float) -> Tensor:
    """Shorten each edge, to nothing at most: the proximal step of a group lasso."""
    return edges * (1 - by / edges.norm(dim=0).clamp_min(1e-12)).clamp_min(0)


def restore(weights: Weights, design: Design) -> Network:
    network = Network(len(weights["bias"]), design)
    network.load_state_dict({name: torch.tensor(weights[name]) for name in network.state_dict()})
    return network.requires_grad_(False)


def fit(
    pieces: Sequence[Array],
    design: Design,
    seed: int,
    progress: Progress,
    losses: list[float] | None = None,
) -> Weights:
    """Equation 7. Weak edges are cut for good part-way through, so the graph is truly sparse.

    Each step's mean error joins `losses`.
    """
    joined, starts = window_starts(pieces, design.past + design.ahead)
    windows = torch.tensor(joined, dtype=torch.float32).unfold(0, design.past + design.ahead, 1)
    rng = np.random.default_rng(seed)
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        network = Network(joined.shape[1], design)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.01, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=design.steps, pct_start=0.15, cycle_momentum=False
    )
    kept = network.allowed
    for step in range(design.steps):
        batch = windows[rng.choice(starts, _BATCH)]
        offsets = design.jitter * rng.standard_normal((*batch.shape[:2], 1), dtype=np.float32)
        errors = network(batch[..., : design.past] + torch.from_numpy(offsets))
        errors = errors - batch[..., design.past :]
        if losses is not None:
            losses.append(errors.abs().mean().item())
        # Each parameter's error counts by its own size, and a wild one no more than linearly.
        errors = errors / errors.detach().abs().mean(dim=(0, 2), keepdim=True).clamp_min(0.01)
        optimiser.zero_grad()
        nn.functional.huber_loss(errors, torch.zeros_like(errors), delta=2.0).backward()
        optimiser.step()
        with torch.no_grad():
            strengths = network.graph.norm(dim=0)
            if step == int(_PRUNE_AT * design.steps):
                kept = kept * (strengths >= _LEAST_EDGE * strengths.amax(dim=0))
            pull = design.sparsity * schedule.get_last_lr()[0] * design.features**0.5
            network.graph.copy_(
                kept * shrink(network.graph, pull * min(1, 3 * step / design.steps))
            )
        schedule.step()
        progress((step + 1) / design.steps)
    return {name: tensor.numpy() for name, tensor in network.state_dict().items()}


class Forecaster:
    """One or more folds' networks, whose forecasts are averaged."""

    def __init__(self, weights: Sequence[Weights], design: Design) -> None:
        self.design, self.networks = design, [restore(fold, design) for fold in weights]
        self.regression = Regression.stored_in(weights)

    def expected(self, values: Array) -> Array:
        """Each step's mean forecast, from the windows that reach it and have no gap."""
        past, ahead = self.design.past, self.design.ahead
        windows = sliding_window_view(values, past, axis=0)
        starts = np.flatnonzero(np.isfinite(windows).all(axis=(1, 2)))
        forecasts = np.mean([network.predict(windows[starts]) for network in self.networks], axis=0)
        total, count = np.zeros((2, len(values) + ahead, values.shape[1]))
        for step in range(ahead):
            total[starts + past + step] += forecasts[..., step]
            count[starts + past + step] += 1
        return (total / np.where(count, count, np.nan))[: len(values)]
