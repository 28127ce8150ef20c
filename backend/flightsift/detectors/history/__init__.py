"""Steps and drifts in a parameter's offset from its expected value, over an aircraft's flights."""

from flightsift.detectors.entry import Detector

NAME = "history"
DETECTOR = Detector(NAME, "Change across flights", f"{__name__}.detector:History")
