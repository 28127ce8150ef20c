"""Unusual approaches: the local outlier factor (LOF) of each approach among its peers.

The method has two forms, which Python programs can also use directly. Each has a folder beside this
one: `lof_views` is the default, and `lof_tukey` follows Jasra and others (2022).
"""

from flightsift.detectors.entry import Detector

NAME = "lof"
DETECTOR = Detector(
    NAME,
    "Unusual approach",
    f"{__name__}.detector:chosen_form",
    choices=f"{__name__}.choices:LofChoices",
    compares="approach",
)
