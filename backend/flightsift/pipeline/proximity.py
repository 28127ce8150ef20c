"""Pair flights that came close to each other, through their cells of time and space."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from flightsift.detectors.contract import FlightData
from flightsift.detectors.failures import Failure, attempt
from flightsift.flying.proximity import Pass, Path, find_passes, path_of
from flightsift.pipeline.intake import ReadFlight
from flightsift.segmentation.path import WITNESSES


def path(flight: FlightData) -> Path | None:
    """Return a flight's path through time and space, or None if it has no date or no position."""
    return path_of(flight.load(WITNESSES), flight.flight)


def cells(flight: FlightData) -> set[int]:
    """Return the cells of time and space that a flight passed through. Flights that share none were
    never close.
    """
    return found.cells() if (found := path(flight)) else set()


def passes_among(flights: Sequence[ReadFlight]) -> dict[ReadFlight, list[Pass]]:
    """Find the close passes between flights, and return each flight's.

    Each pass names the `other` flight. Simulated flights never meet real ones.
    """
    index: dict[tuple[bool, int], list[ReadFlight]] = defaultdict(list)
    found: dict[ReadFlight, list[Pass]] = defaultdict(list)
    for flight in flights:
        # A flight whose samples cannot be read fails in its own examination, which says so.
        if not flight.started_at or isinstance(own := attempt(cells, flight.data), Failure):
            continue
        shared = [index[flight.simulated, cell] for cell in sorted(own)]
        others = dict.fromkeys(each for cell in shared for each in cell)
        one = path(flight.data) if others else None
        for other in others:
            apart = flight.aircraft_key is None or flight.aircraft_key != other.aircraft_key
            if apart and one and (two := path(other.data)):
                for mine, theirs in find_passes(one, two):
                    found[flight].append(replace(mine, other=other))
                    found[other].append(replace(theirs, other=flight))
        for cell in shared:
            cell.append(flight)
    return {flight: sorted(some, key=lambda each: each.at_s) for flight, some in found.items()}
