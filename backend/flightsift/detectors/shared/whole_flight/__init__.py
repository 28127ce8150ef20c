"""What the two whole-flight detectors share: signals, held-out thresholds and alarms.

Both learn what each parameter should read, given the others, and judge the difference.
"""

from typing import Literal

from flightsift.detectors import Level
from flightsift.detectors.entry import Listing

# A learned method as its paper has it, as adapted here, or its plain rival. The default is the one
# that did best on real flights.
Form = Literal["default", "published", "adapted", "plain"]
# An aircraft gets a baseline of its own once it has this many flights.
LEAST_AIRCRAFT_FLIGHTS = 20
CHOICES = f"{__name__}.choices:WholeFlightChoices"
SCANS = Listing("scans", {"level": Level.UNSCORED, "score": None}, "detector level score message")


class NotScorableError(ValueError):
    """Why there is no baseline or no score, in words for the officer."""
