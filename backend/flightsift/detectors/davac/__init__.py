"""DAVAC: find where parameters stop following each other, and say which relationships changed."""

from flightsift.detectors.entry import Detector, Training
from flightsift.detectors.shared.whole_flight import CHOICES, LEAST_AIRCRAFT_FLIGHTS, SCANS

NAME = "davac"
DETECTOR = Detector(
    NAME,
    "Changed relationship",
    f"{__name__}.detector:Davac",
    version="2",
    choices=CHOICES,
    training=Training(
        per_aircraft=LEAST_AIRCRAFT_FLIGHTS, choices=("learn_from", "form"), needs_torch=True
    ),
    listing=SCANS,
)
