"""The seconds that are compared, and the stretches that the views look at."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array
from flightsift.segmentation.window import CLIMB_S, WINDOW_S


@dataclass(frozen=True)
class Stretch:
    """The seconds that one view covers.

    `leeway` multiplies the least difference that matters, since more variety is harmless far from
    the ground.
    """

    start_s: int
    end_s: int
    leeway: float = 1.0


@dataclass(frozen=True)
class Stage:
    """The seconds that are compared in an approach or a take-off, and their stretches.

    Times count from touchdown or lift-off. The first stretch spans all the others.
    """

    first_s: int
    last_s: int
    stretches: tuple[Stretch, ...]

    @property
    def seconds(self) -> Array:
        return np.arange(self.first_s, self.last_s + 1.0)

    @property
    def lands(self) -> bool:
        return self.last_s == 0

    def part(self, stretch: Stretch) -> slice:
        """Return the slice of this stage's seconds that a stretch covers."""
        return slice(stretch.start_s - self.first_s, stretch.end_s - self.first_s)


# The flare is left out: its timing is known only to a few seconds, and events measure it.
APPROACH = Stage(
    1 - WINDOW_S,
    0,
    (
        Stretch(-179, -5),
        Stretch(-179, -89, 2),
        Stretch(-89, -44, 1.4),
        Stretch(-59, -5),
        Stretch(-44, -14),
        Stretch(-29, -5),
    ),
)
CLIMB = Stage(
    -5,
    CLIMB_S,
    (Stretch(0, CLIMB_S), Stretch(0, 15), Stretch(10, 35, 1.4), Stretch(30, CLIMB_S, 2)),
)
STAGES = {"approach": APPROACH, "takeoff": CLIMB}
