"""The default form: reconstruct each parameter by a ridge regression. It needs no torch."""

from collections.abc import Iterator, Sequence
from typing import Any

from flightsift.detectors.shared.whole_flight.baseline import Fitted, Weights
from flightsift.detectors.shared.whole_flight.regression import Regression
from flightsift.detectors.stc.groups import Group
from flightsift.recording import Array


class Reconstructor:
    """Says what each parameter should read, given the others. The other forms add networks.

    `design` is a baseline's description, and `weights` holds one or more of its folds.
    """

    def __init__(self, design: dict[str, Any], weights: Sequence[Weights], rate_hz: float) -> None:
        self.rate_hz, self.regression = rate_hz, Regression(weights)
        self.monitored = [Group(**group) for group in design["groups"] if group["monitored"]]
        # The columns that a reconstruction is made from.
        self.columns = list(range(len(design["groups"])))

    def fit(self, pieces: Sequence[Array], steps: int | None, seed: int) -> Iterator[Fitted]:
        """Train each of the form's networks on pieces of scaled flight. This form has none."""
        return iter(())

    def expected(self, values: Array) -> Array:
        """Return what each scaled value should be, or NaN where nothing can say."""
        return self.regression.expected(values)
