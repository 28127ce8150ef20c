"""Steps and drifts across one aircraft's flights, in the offsets that a scan of each gave."""

from flightsift.detectors.entry import Detector

NAME = "history"
DETECTOR = Detector(NAME, "Change across flights", f"{__name__}.detector:History")
