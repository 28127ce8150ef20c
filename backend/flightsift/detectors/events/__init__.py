"""Measurements of each take-off, approach and flight, and events where one passes a limit."""

from flightsift.detectors.entry import Detector, Listing

NAME = "events"
DETECTOR = Detector(
    NAME,
    "Event",
    f"{__name__}.detector:Events",
    version="6",
    choices=f"{__name__}.choices:EventsChoices",
    measures=True,
    listing=Listing(
        "events", {"measurements": [], "events": [], "not_monitored": []}, "events not_monitored"
    ),
)
