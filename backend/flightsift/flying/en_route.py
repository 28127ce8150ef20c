"""The part of a flight that is watched for turbulence."""

from collections.abc import Sequence
from math import ceil, floor

import numpy as np

from flightsift.recording import Array, Mask
from flightsift.segmentation import Phase

Stretch = tuple[int, int]
_PHASES = ("climb", "cruise", "descent")
_CLIMB_OUT_S = _SHORTEST_S = 60


def en_route(phases: Sequence[Phase]) -> list[Stretch]:
    """Return the en-route stretches of a flight, each as its first and last whole second.

    A stretch runs from a minute after a take-off or go-around to the next approach.
    """
    stretches: list[Stretch] = []
    previous = None
    for phase in phases:
        if phase.name in _PHASES and previous in _PHASES:
            stretches[-1] = stretches[-1][0], floor(phase.end_s)
        elif phase.name in _PHASES:
            wait_s = _CLIMB_OUT_S if previous else 0
            stretches.append((ceil(phase.start_s) + wait_s, floor(phase.end_s)))
        previous = phase.name
    return [(start, end) for start, end in stretches if end - start > _SHORTEST_S]


def within(times: Array, stretches: Sequence[tuple[float, float]]) -> Mask:
    """Return a mask of the sorted `times` that fall inside any (start, end) stretch."""
    inside = np.zeros(len(times), dtype=bool)
    for start, end in stretches:
        inside[times.searchsorted(start) : times.searchsorted(end, "right")] = True
    return inside
