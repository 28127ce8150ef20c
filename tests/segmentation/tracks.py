"""Simulated logs, poor tracks of them, and the events that they raise."""

import numpy as np

from flightsift.detectors.events.measuring import exceedances, measure
from flightsift.formats import read_recording
from flightsift.limits.starting import starting_profile
from flightsift.segmentation import find_flights
from flightsift.segmentation.path import flight_path
from harness.degrading import RECEIVERS, Truth, degraded
from harness.samples import circuits, garmin_text

PROFILE = starting_profile("single")
PHONE, FEED, HIGH_FEED = RECEIVERS.values()


def log_of(endings, change=lambda columns: None):
    columns, _ = circuits(endings)
    change(columns)
    return read_recording(garmin_text(columns).encode())


def track_of(log, receiver, period_s, change=lambda truth: truth, seed=0):
    """Degrade a log to a track that loses no fix."""
    truth, rng = change(Truth.of(flight_path(log))), np.random.default_rng(seed)
    return degraded(log, truth, receiver, period_s, rng, sound_from=1, to_the_end=True)


def raised(recording, world=None):
    found = (measure(recording, each, PROFILE, world=world) for each in find_flights(recording))
    return {e.event.key: e for some in found for e in exceedances(some, PROFILE) if e.severity > 1}
