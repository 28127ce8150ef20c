"""FUTURA: a warning of turbulence from the shape of the curve that the parameters trace together.

After Li (2023). Nothing here needs numba or torch, so the web process can follow a live stream.
"""

from dataclasses import dataclass
from typing import Literal

from flightsift.detectors.entry import Detector, Listing, Training

NAME = "futura"
WINDOW_S = 60
FALSE_ALARMS_PER_HOUR = 0.1

Feature = Literal["velocity", "arc_length", "curvature"]
Dictionary = Literal["brownian_bridge", "brownian", "cosine", "mexican_hat", "self"]
Scorer = Literal["forest", "svm", "speed"]


@dataclass(frozen=True)
class Design:
    """The options of the method that a baseline is trained with.

    `relative` is how far a window is scaled by the roughness before it, from 0 (not at all) to 1
    (fully). With `most_inputs`, only that many parameters are scored: the first by arc length.
    """

    feature: Feature = "velocity"
    dictionary: Dictionary = "brownian_bridge"
    scorer: Scorer = "forest"
    relative: float = 0.0
    most_inputs: int | None = None


DETECTOR = Detector(
    NAME,
    "Turbulence warning",
    f"{__name__}.detector:Futura",
    revision=2,
    choices=f"{__name__}.choices:FuturaChoices",
    training=Training(
        most=200,
        choices=("learn_from", "false_alarms_per_hour", *vars(Design())),
        without="only encounters are marked",
        gives="risk",
    ),
    listing=Listing(
        "turbulence",
        {"watched_s": 0, "encounters": [], "warnings": []},
        "watched_s encounters warnings message",
    ),
)


class NotWatchableError(ValueError):
    """A flight cannot be checked, or a baseline trained.

    The message is worded to follow a colon.
    """
