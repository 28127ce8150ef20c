"""FUTURA: a warning of turbulence from the shape of the curve that the parameters trace together.

After Li (2023). Nothing here needs numba or torch, so the web process can follow a live stream.
"""

from dataclasses import dataclass
from typing import Literal

NAME = "futura"
VERSION = "1"
WINDOW_S = 60
FALSE_ALARMS_PER_HOUR = 0.1

Feature = Literal["velocity", "arc_length", "curvature"]
Dictionary = Literal["brownian_bridge", "brownian", "cosine", "mexican_hat", "self"]
Scorer = Literal["forest", "svm", "speed"]


@dataclass(frozen=True)
class Design:
    """`relative` is how far a window is measured against the air before it: 0 not, 1 wholly.

    With `most_inputs`, only so many parameters are scored: those that rank first by arc length.
    """

    feature: Feature = "velocity"
    dictionary: Dictionary = "brownian_bridge"
    scorer: Scorer = "forest"
    relative: float = 0.0
    most_inputs: int | None = None


class NotWatchableError(ValueError):
    """Why there is no risk or no baseline, worded to follow a colon."""
