"""Unusual approaches: the local outlier factor (LOF) of each among its peers.

Its two forms are offered to Python programs by themselves, so each has a folder beside this one:
`lof_views` is the default, and `lof_tukey` is that of Jasra and others (2022).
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
