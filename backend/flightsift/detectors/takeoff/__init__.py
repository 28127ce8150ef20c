"""Unusual take-offs: the first 75 s of each climb, compared with those of its peers."""

from flightsift.detectors.entry import Detector

NAME = "takeoff"
DETECTOR = Detector(NAME, "Unusual take-off", f"{__name__}.detector:by_views", compares="takeoff")
