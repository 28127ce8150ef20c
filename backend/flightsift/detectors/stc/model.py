"""What each parameter should read, given the others: a regression, and what networks add to it."""

from collections.abc import Collection, Sequence

import numpy as np

from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.regression import Regression
from flightsift.detectors.stc import network
from flightsift.detectors.stc.groups import Group, smoothed
from flightsift.recording import Array


class Reconstructor:
    """`weights` holds one or more folds. Each has a regression, and any group's autoencoder under
    its target. In a baseline of format 1 the autoencoders are all there is."""

    def __init__(self, groups: Sequence[Group], weights: Sequence[Weights], rate_hz: float) -> None:
        self.groups, self.rate_hz = groups, rate_hz
        self.regression = Regression.stored_in(weights)
        self.networks = {
            group.target: [network.restore(under(fold, f"{group.target}/")) for fold in weights]
            for group in groups
            if under(weights[0], f"{group.target}/")
        }

    def expected(self, values: Array, only: Collection[int] | None = None) -> Array:
        """An autoencoder has its say only where all its inputs are there."""
        expected = np.full_like(values, np.nan)
        if self.regression:
            expected = self.regression.expected(values)
        smooth = smoothed(values, self.rate_hz) if self.networks else values
        for group in self.groups:
            if group.target in self.networks and (only is None or group.target in only):
                found = network.reconstruct(self.networks[group.target], smooth[:, group.related])
                known = np.isfinite(values[:, group.related]).all(axis=1)
                found += np.nan_to_num(expected[:, group.target])
                expected[known, group.target] = found[known]
        return expected

    def revised(self, values: Array, expected: Array, changed: int) -> Array:
        """What is expected once one column has changed."""
        revised = self.expected(values)
        revised[:, changed] = expected[:, changed]
        return revised


def under(weights: Weights, prefix: str) -> Weights:
    return {k.removeprefix(prefix): v for k, v in weights.items() if k.startswith(prefix)}
