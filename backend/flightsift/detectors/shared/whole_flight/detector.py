"""Scan a whole flight against a learned baseline."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flightsift.detectors.contract import (
    OFFSETS,
    WHOLE_FLIGHT,
    CannotTrainError,
    FlightData,
    Model,
    Parts,
    Progress,
    Result,
    Trained,
    left_out,
    read_each,
)
from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.baseline import TrainedOnFolds, WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.choices import WholeFlightChoices
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.scan import Alarm, Scan
from flightsift.detectors.shared.whole_flight.scanner import Scanner
from flightsift.detectors.shared.whole_flight.signals import Signals, choose_rate, modelled, sample
from flightsift.wording import count

# It takes this long to set a manoeuvre up, and to recover from it.
_AROUND_S = 45


def signals_for(flight: FlightData, layout: Layout) -> Signals:
    """Return a baseline's parameters over one flight, sampled at the baseline's rate."""
    parameters = modelled(flight.load(layout.keys), layout.keys)
    return sample(parameters, flight.flight.phases, layout.rate_hz)


def held_out_of(model: Model, flight: FlightData) -> int | None:
    """Return the fold whose network never saw this flight, if it was a training flight."""
    return model.parts.get(flight.key, {}).get("fold")


def without_manoeuvres(scan: Scan, flight: FlightData) -> Scan:
    """Drop the alarms that blame a sensor for what was flown in slow flight or a stall."""
    if not any(alarm.of_the_flying for alarm in scan.alarms):
        return scan
    exercises = [each for each in flight.manoeuvres() if each.kind.is_exercise]
    spans = [(each.start_s - _AROUND_S, each.end_s + _AROUND_S) for each in exercises]

    def was_flown(alarm: Alarm) -> bool:
        moments = np.linspace(alarm.start_s, alarm.end_s)
        covered = [any(start <= at <= end for start, end in spans) for at in moments]
        return alarm.of_the_flying and bool(np.mean(covered) >= 0.5)

    kept = [alarm for alarm in scan.alarms if not was_flown(alarm)]
    note = "Readings that left the baseline during a manoeuvre are put down to the flying."
    return replace(scan, alarms=kept, notes=scan.notes + [note] * (len(kept) < len(scan.alarms)))


@dataclass(frozen=True)
class WholeFlight(ABC):
    """The base of the whole-flight detectors.

    A result's evidence is a Scan. Its report holds `level`, `score`, the `leading` parameter and
    any `offsets`.
    """

    choices: WholeFlightChoices

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        assert model, "the registry says that it needs a baseline"
        scanner: Scanner = model.learned
        signals = signals_for(flight, scanner.layout)
        try:
            scan = scanner.scan(signals, held_out_of(model, flight))
        except NotScorableError as error:
            return Result(message=f"No score: {error}.")
        scan = without_manoeuvres(scan, flight)
        report: dict[str, Any] = {"level": scan.level, "score": scan.score, "leading": scan.leading}
        report |= {OFFSETS: scan.offsets} if scan.offsets else {}
        notes, evidence = " ".join(scan.notes), {WHOLE_FLIGHT: scan}
        return Result(scan.findings(), message=notes, evidence=evidence, report=report)

    def train(self, flights: Sequence[FlightData], seed: int, progress: Progress) -> Trained:
        monitored, ignore = self.choices.monitored, self.choices.ignore
        rate_hz = choose_rate(each.flight.end_s - each.flight.start_s for each in flights)

        def read(flight: FlightData) -> Signals:
            parameters = modelled(flight.load(), monitored or (), ignore)
            return sample(parameters, flight.flight.phases, rate_hz)

        parts: Parts = {}
        sampled = dict(read_each(flights, read, parts))
        if not sampled:
            raise CannotTrainError("there is no normal flight to learn from")
        try:
            trained = self.learn(list(sampled.values()), seed, progress)
        except NotScorableError as error:
            raise CannotTrainError(str(error)) from error
        for index, (key, fold) in enumerate(zip(sampled, trained.folds, strict=True)):
            parts[key] = {"part": "training", "fold": fold}
            if index not in trained.used:
                parts[key] = left_out("a parameter is missing or frozen")
        message = (
            f"{count(len(trained.baseline.layout.columns), 'parameter')} in "
            f"{count(len(trained.used), 'flight')}, each held out in turn for thresholds"
        )
        return Trained(trained.baseline.dump(), parts, message)

    def load(self, description: bytes, tensors: bytes) -> Scanner:
        return self.scanner(WholeFlightBaseline.load(description, tensors))

    @abstractmethod
    def learn(
        self, flights: Sequence[Signals], seed: int = 0, progress: Progress = lambda _: None
    ) -> TrainedOnFolds:
        """Train a baseline in the chosen form, or raise NotScorableError."""

    @abstractmethod
    def scanner(self, baseline: WholeFlightBaseline) -> Scanner:
        """Return a scanner that judges flights by this baseline."""
