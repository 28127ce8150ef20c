"""Find sensor anomalies in a whole flight."""

from collections.abc import Sequence

from flightsift.detectors.contract import Progress
from flightsift.detectors.shared.whole_flight.baseline import TrainedOnFolds, WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.detector import WholeFlight
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.detectors.stc import training
from flightsift.detectors.stc.scanner import StcScanner


class Stc(WholeFlight):
    def learn(
        self, flights: Sequence[Signals], seed: int = 0, progress: Progress = lambda _: None
    ) -> TrainedOnFolds:
        choices = self.choices
        return training.train(flights, seed, choices.monitored, progress, form=choices.form)

    def scanner(self, baseline: WholeFlightBaseline) -> StcScanner:
        return StcScanner(baseline)
