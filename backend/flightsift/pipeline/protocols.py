"""The shapes that a detector can have, with the types that its methods take and return."""

from collections.abc import Iterable, Sequence
from typing import IO, Any, Protocol

from flightsift.detectors import Finding
from flightsift.detectors.contract import (
    CannotTrainError,
    Fit,
    FlightData,
    Model,
    Progress,
    Result,
    Trained,
    Window,
)
from flightsift.segmentation import Flight

# A detector of a user's own imports its types from here.
__all__ = ["CannotTrainError", "Fit", "FlightData", "Model", "Result", "Trained", "Window"]


class FlightDetector(Protocol):
    """A detector that looks at one flight at a time. It is built from the user's `Choices`."""

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        """Return the findings on one flight. `model` is its baseline, if the detector has one."""


class LearningDetector(FlightDetector, Protocol):
    """A flight detector that first learns a baseline from normal flights."""

    def train(self, flights: Sequence[FlightData], seed: int, progress: Progress) -> Trained:
        """Learn a baseline from normal flights, or raise CannotTrainError."""

    def load(self, description: bytes, tensors: bytes) -> Any:
        """Read the two files that `train` returned. The result becomes `Model.learned`."""


class CohortDetector(Protocol):
    """A detector that compares approaches, or take-offs, with their peers.

    Only one that `scores_newcomers` gives a reference, and needs `score` and `load`.
    """

    version: str
    settings: dict[str, Any]
    most_peers: int
    scores_newcomers: bool

    def fit(self, peers: Sequence[Window]) -> Fit:
        """Compare a cohort's approaches or take-offs with each other, and score each."""

    def score(self, windows: Sequence[Window], reference: Any, inside: bool) -> list[Result]:
        """Score approaches or take-offs against an earlier fit's `reference`. `inside` says that
        they were part of that fit.
        """

    def load(self, content: IO[bytes]) -> Any:
        """Read a fit's `reference` back from the bytes that its `pack` gave."""


class AircraftDetector(Protocol):
    """A detector that looks across one aircraft's flights, in another detector's results."""

    def follow(
        self, flights: Sequence[tuple[Flight, Result]], model: Model
    ) -> Iterable[tuple[int, Finding]]:
        """Return findings across an aircraft's flights, each with the index of its flight.

        The flights are oldest first, and `model` is the baseline that gave their results.
        """
