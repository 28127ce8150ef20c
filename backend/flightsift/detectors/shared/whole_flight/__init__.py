"""What the two whole-flight detectors share: signals, held-out thresholds and episodes.

Both learn what each parameter should read, given the others, and judge the difference.
"""

# A baseline is trained unasked once a fleet, or one aircraft, has this many flights.
LEAST_FLEET_FLIGHTS = 8
LEAST_AIRCRAFT_FLIGHTS = 20


class NotScorableError(ValueError):
    """Why there is no baseline or no score, in words for the officer."""
