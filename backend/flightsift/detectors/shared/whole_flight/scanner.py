"""What the scanners of the whole-flight detectors have in common."""

from abc import ABC, abstractmethod
from functools import cache
from typing import Any

from flightsift.detectors.shared.whole_flight.baseline import Weights, WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.scan import Scan
from flightsift.detectors.shared.whole_flight.settling import settling
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.recording import Array


class Scanner(ABC):
    """Scans flights with one baseline.

    `model(fold)` judges a training flight by the one fold that never saw it. `model(None)` judges
    any other flight by all the folds together.
    """

    def __init__(self, baseline: WholeFlightBaseline) -> None:
        self.baseline, self.layout, self.limits = baseline, baseline.layout, baseline.limits
        self.design, folds = baseline.design, baseline.weights
        self.model = cache(lambda fold: self.restore(folds if fold is None else [folds[fold]]))

    def read(self, signals: Signals, model: Any) -> tuple[Array, Array]:
        """Return a flight's scaled values, and how many times the usual error each may have.

        A value may err more early in the flight, and while other parameters are blank.
        """
        values = self.layout.require(signals)
        widening = model.regression.widening(values, self.layout.least_error)
        return values, settling(values, self.design["settling"]) * widening

    @abstractmethod
    def restore(self, weights: list[Weights]) -> Any:
        """Return the detector's model for these folds' weights. It must have a `regression`."""

    @abstractmethod
    def scan(self, signals: Signals, fold: int | None = None) -> Scan:
        """Scan a flight, or raise NotScorableError. Give the `fold` of a training flight."""
