"""STC-LSTM-AE: find a parameter that its related ones contradict, and recover it from them."""

from flightsift.detectors.entry import Detector, Training
from flightsift.detectors.shared.whole_flight import CHOICES, LEAST_AIRCRAFT_FLIGHTS, SCANS

NAME = "stc"
DETECTOR = Detector(
    NAME,
    "Sensor anomaly",
    f"{__name__}.detector:Stc",
    version="2",
    choices=CHOICES,
    training=Training(
        per_aircraft=LEAST_AIRCRAFT_FLIGHTS,
        choices=("learn_from", "form", "monitored"),
        forms_with_torch=("published", "adapted"),
    ),
    listing=SCANS,
)
