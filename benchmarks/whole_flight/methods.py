"""The two whole-flight detectors in each of their forms, and the flights that they are tried on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from flightsift.detectors.shared.whole_flight import Form
from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.detector import WholeFlight
from flightsift.detectors.shared.whole_flight.scanner import Scanner
from flightsift.detectors.shared.whole_flight.signals import Signals, modelled, sample
from flightsift.detectors.stc import training
from flightsift.formats import UnreadableFileError, read_recording
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import DETECTORS
from flightsift.recording import Recording
from flightsift.segmentation import find_flights


@dataclass(frozen=True)
class Method:
    name: str
    detector: str
    form: Form
    steps: int | None = None

    @property
    def created(self) -> WholeFlight:
        return DETECTORS[self.detector].create(Choices(form=self.form))

    def train(self, flights: Sequence[Signals]) -> WholeFlightBaseline:
        """Train a baseline. For the autoencoders, `steps` replaces the full schedule."""
        if self.steps and self.detector == "stc":
            return training.train(flights, steps=self.steps, form=self.form).baseline
        return self.created.learn(flights).baseline

    def scanner(self, baseline: WholeFlightBaseline, leniency: float = 1.0) -> Scanner:
        """Return a scanner whose thresholds and allowances are multiplied by `leniency`."""
        limits = baseline.limits
        limits = replace(
            limits, thresholds=leniency * limits.thresholds, allowance=leniency * limits.allowance
        )
        return self.created.scanner(replace(baseline, limits=limits))


METHODS = {
    "ridge": Method("Ridge regression", "stc", "plain"),
    "stc": Method("STC-LSTM-AE, adapted", "stc", "adapted"),
    "stc-paper": Method("STC-LSTM-AE, as published", "stc", "published"),
    "davac": Method("DAVAC, adapted", "davac", "adapted"),
    "davac-paper": Method("DAVAC, as published", "davac", "published"),
}


def recordings(data: Path, pattern: str) -> list[Recording]:
    """Read the files that match a pattern and hold a flight, in the order of their names."""
    found = []
    for path in sorted(data.glob(pattern)):
        try:
            found.append(read_recording(path.read_bytes()))
        except UnreadableFileError:
            continue
    return [recording for recording in found if find_flights(recording)]


def signals_of(recording: Recording, rate_hz: float) -> Signals:
    """Sample a recording's first flight. A column named "label" holds answers, and is left out."""
    phases = find_flights(recording)[0].phases
    return sample(modelled(recording, ignore=["label"]), phases, rate_hz)


def flights_in(data: Path, pattern: str) -> list[Signals]:
    """Sample once a second the first flight of each file that matches a pattern."""
    return [signals_of(recording, 1) for recording in recordings(data, pattern)]
