"""The paper's form: one autoencoder that sees every related parameter, and rebuilds them all."""

from collections.abc import Collection, Sequence

import numpy as np
import torch

from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.folds import window_starts
from flightsift.detectors.stc import network
from flightsift.detectors.stc.groups import LEAST_MIC, Group, smoothed
from flightsift.detectors.stc.model import Reconstructor, under
from flightsift.recording import Array

_PREFIX = "published/"
_BATCH = 32
_LEARNING_RATE = 3e-3


def subset(groups: Sequence[Group]) -> list[int]:
    """The monitored columns, and those that reach the paper's MIC with one of them."""
    watched = [group for group in groups if group.monitored]
    pairs = (pair for group in watched for pair in zip(group.related, group.mics, strict=True))
    return sorted({g.target for g in watched} | {other for other, mic in pairs if mic >= LEAST_MIC})


def fit(pieces: Sequence[Array], steps: int, seed: int, losses: list[float]) -> Weights:
    """On smoothed pieces of the subset, by their mean squared error. Each step's joins `losses`."""
    joined, starts = window_starts(pieces, network.WINDOW_STEPS)
    windows = torch.tensor(joined, dtype=torch.float32).unfold(0, network.WINDOW_STEPS, 1)
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        autoencoder = network.Autoencoder(joined.shape[1])
        optimiser = torch.optim.Adam(autoencoder.parameters(), _LEARNING_RATE, fused=True)
        for drawn in np.random.default_rng(seed).choice(starts, (steps, _BATCH)):
            batch = windows[drawn].transpose(1, 2)
            loss = torch.nn.functional.mse_loss(autoencoder(batch)[..., :-1], batch)
            optimiser.zero_grad()
            loss.backward()
            optimiser.step()
            losses.append(loss.item())
    return {_PREFIX + name: tensor.numpy() for name, tensor in autoencoder.state_dict().items()}


class PublishedReconstructor(Reconstructor):
    """The regression only stands in for blank inputs."""

    def __init__(self, groups: Sequence[Group], weights: Sequence[Weights], rate_hz: float) -> None:
        super().__init__(groups, weights, rate_hz)
        self.columns = subset(groups)
        self.autoencoders = [network.restore(under(fold, _PREFIX)) for fold in weights]

    def expected(self, values: Array, only: Collection[int] | None = None) -> Array:
        assert self.regression, "this form came with format 2"
        inputs = smoothed(self.regression.completed(values)[:, self.columns], self.rate_hz)
        rebuilt = [network.outputs(each, inputs)[:, :-1] for each in self.autoencoders]
        expected = np.full_like(values, np.nan)
        expected[:, self.columns] = np.mean(rebuilt, axis=0)
        return expected


def model_class(form: str | None) -> type[Reconstructor]:
    """What reads the weights of a baseline of this form. One of format 1 names none."""
    return PublishedReconstructor if form == "published" else Reconstructor
