"""Find changed relationships in a whole flight, or in a stretch that an officer chose."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from flightsift.detectors.contract import FlightData, Model, Progress
from flightsift.detectors.davac import training
from flightsift.detectors.davac.scanner import DavacScanner
from flightsift.detectors.shared.whole_flight.baseline import TrainedOnFolds, WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.detector import WholeFlight, held_out_of, signals_for
from flightsift.detectors.shared.whole_flight.signals import Signals


class Davac(WholeFlight):
    def learn(
        self, flights: Sequence[Signals], seed: int = 0, progress: Progress = lambda _: None
    ) -> TrainedOnFolds:
        return training.train(flights, seed, progress, form=self.choices.form)

    def scanner(self, baseline: WholeFlightBaseline) -> DavacScanner:
        return DavacScanner(baseline)

    def diagnose(
        self, flight: FlightData, model: Model, start_s: float, end_s: float
    ) -> dict[str, Any]:
        """Return the relationships that changed in a stretch, as the fields of an Alarm.

        Raises NotScorableError.
        """
        signals = signals_for(flight, model.learned.layout)
        return asdict(model.learned.diagnose(signals, start_s, end_s, held_out_of(model, flight)))
