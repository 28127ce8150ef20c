"""Cut out each take-off of a flight as a window, for comparison with other take-offs."""

from dataclasses import dataclass

import numpy as np

from flightsift.flying.parameters import lift_off_s
from flightsift.recording import Recording
from flightsift.segmentation import Flight
from flightsift.segmentation.window import CLIMB_S, takeoff_window

_LEAST_RECORDED = 0.8
_SECONDS = np.arange(-5, CLIMB_S + 1.0)


@dataclass(frozen=True)
class Climb:
    number: int
    lift_off_s: float
    airport: str | None
    window: Recording


def climbs(recording: Recording, flight: Flight) -> list[Climb]:
    """Return the take-offs of a flight whose first 75 s were recorded, each with its window.

    A later take-off is from the airport of the approach before it.
    """
    found = []
    rolls = (phase for phase in flight.phases if phase.name == "takeoff")
    for number, roll in enumerate(rolls, start=1):
        if lifted := lift_off_s(recording, roll):
            window = takeoff_window(recording, *lifted)
            height = window.get("height")
            if height and np.isfinite(height.at(_SECONDS)).mean() >= _LEAST_RECORDED:
                before = [a.airport for a in flight.approaches if a.touchdown_s < lifted[0]]
                found.append(Climb(number, lifted[0], [flight.departure, *before][-1], window))
    return found
