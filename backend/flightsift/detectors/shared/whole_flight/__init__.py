"""What the whole-flight detectors share: signals, held-out thresholds and alarms.

Each detector learns what a parameter should read, given the others, and judges the difference.
"""

from typing import Literal

from flightsift.detectors import Level
from flightsift.detectors.entry import Listing

# A method as its paper has it, as adapted here, or replaced by a plain regression. Each detector
# says which form is its default.
Form = Literal["default", "published", "adapted", "plain"]
# An aircraft gets a baseline of its own once it has this many flights.
LEAST_AIRCRAFT_FLIGHTS = 20
CHOICES = f"{__name__}.choices:WholeFlightChoices"
SCANS = Listing("scans", {"level": Level.UNSCORED, "score": None}, "detector level score message")


class NotScorableError(ValueError):
    """The reason that there is no baseline or no score, in words for the officer."""
