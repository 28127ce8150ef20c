"""The adapted form's diagnosis: fit the anomalous graph A, starting from the normal graph N."""

import torch
from torch import Tensor

from flightsift.detectors.davac.network import PAST, Network, shrink
from flightsift.recording import Array

_ITERATIONS = 40
# The penalty on moving the graph, as a share of the least penalty that would keep it still.
_GAMMA = 0.1
# An edge that the normal graph lacks pays this many times the penalty.
_NEW_EDGE_COST = 3.0


def changed_edges(network: Network, windows: Array, usual_errors: Array) -> Array:
    """Return |A - N| as [cause, effect], from windows shaped [window, parameter, step].

    Only the graph moves, so that every change has to show in it. Errors and the result are in units
    of each parameter's usual error.
    """
    batch = torch.tensor(windows, dtype=torch.float32)
    features = network.features(batch[..., :PAST])
    usual = torch.tensor(usual_errors, dtype=torch.float32)

    def misfit(change: Tensor) -> Tensor:
        """Return each effect's mean squared error, which depends only on its own edges."""
        forecast = network.forecast(features, network.graph + change * usual)
        return ((forecast - batch[..., PAST:]) / usual[:, None]).square().mean(dim=(0, 2))

    def slope(change: Tensor) -> tuple[Tensor, Tensor]:
        change = change.detach().requires_grad_()
        value = misfit(change)
        return value.detach(), torch.autograd.grad(value.sum(), change)[0] * network.allowed

    strengths = network.graph.norm(dim=0)
    familiar = strengths / strengths.amax(dim=0).clamp_min(1e-12)
    cost = _NEW_EDGE_COST ** (1 - familiar)
    change = ahead = torch.zeros_like(network.graph)
    penalty = _GAMMA * cost * (slope(change)[1].norm(dim=0) / cost).max()
    step = torch.ones(len(usual))
    # FISTA, with a step of its own for each effect that is halved until it is safe.
    for iteration in range(_ITERATIONS):
        value, gradient = slope(ahead)
        for _ in range(20):
            tried = shrink(ahead - step * gradient, step * penalty)
            moved = tried - ahead
            bound = value + (gradient * moved + moved.square() / (2 * step)).sum(dim=(0, 1))
            too_far = misfit(tried) > bound + 1e-5 * value
            if not too_far.any():
                break
            step = torch.where(too_far, step / 2, step)
        change, ahead = tried, tried + iteration / (iteration + 3) * (tried - change)
    return change.norm(dim=0).double().numpy()
