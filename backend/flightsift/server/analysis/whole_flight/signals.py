"""A stored flight's parameters on an even clock."""

from collections.abc import Collection

from flightsift.detectors.whole_flight.layout import Layout
from flightsift.detectors.whole_flight.signals import Signals, modelled, sample
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs


def to_learn_from(blobs: Blobs, flight: Flight, rate_hz: float, also: Collection[str]) -> Signals:
    recording = load_recording(blobs, flight.recording.blob_key)
    return sample(modelled(recording, also), flight.as_found().phases, rate_hz)


def to_score(blobs: Blobs, flight: Flight, layout: Layout) -> Signals:
    recording = load_recording(blobs, flight.recording.blob_key, layout.keys)
    return sample(modelled(recording, layout.keys), flight.as_found().phases, layout.rate_hz)
