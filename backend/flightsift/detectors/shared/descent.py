"""Train, store and restore torch networks. Importing this module loads torch."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import isfinite
from typing import Any

import torch
from torch import Tensor, nn

from flightsift.detectors.contract import CannotTrainError
from flightsift.detectors.shared.whole_flight.baseline import Weights


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed torch's random numbers inside the block, and restore their state after it."""
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        yield


def descend(
    network: nn.Module, loss_of: Callable[[Any], Tensor], examples: Any, batch: int, rate: float
) -> Iterator[float]:
    """Train a network with Adam at a constant rate, and yield the loss of each batch.

    Each epoch takes all `examples` in a new order. The epochs go on until the caller stops.
    """
    optimiser = torch.optim.Adam(network.parameters(), rate, fused=True)
    while True:
        for chosen in torch.randperm(len(examples)).split(batch):
            optimiser.zero_grad()
            (loss := loss_of(examples[chosen.numpy()])).backward()
            if not isfinite(loss.item()):
                raise CannotTrainError("the network's loss grew without bound")
            optimiser.step()
            yield loss.item()


def weights_of(network: nn.Module, prefix: str = "") -> Weights:
    """Return a network's weights as numpy arrays, with `prefix` before each name."""
    return {prefix + name: tensor.numpy() for name, tensor in network.state_dict().items()}


def restored(network: nn.Module, weights: Weights, prefix: str = "") -> Any:
    """Load stored weights into a network, and return it ready to predict."""
    network.load_state_dict({n: torch.tensor(weights[prefix + n]) for n in network.state_dict()})
    return network.eval().requires_grad_(False)
