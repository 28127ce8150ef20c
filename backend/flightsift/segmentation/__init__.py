"""Find the flights in a recording, their phases, and every approach with its runway."""

from flightsift.segmentation.flights import find_flights
from flightsift.segmentation.model import Approach, ApproachKind, Flight, Phase

__all__ = ["Approach", "ApproachKind", "Flight", "Phase", "find_flights"]
