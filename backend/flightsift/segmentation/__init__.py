"""Find the flights in a recording, their phases, and every approach with its runway."""

from flightsift.segmentation.flights import find_flights
from flightsift.segmentation.model import Approach, ApproachKind, Flight, Phase

# Raise this version when flights would be found differently, so that stored files are read again.
VERSION = 5

__all__ = ["Approach", "ApproachKind", "Flight", "Phase", "find_flights"]
