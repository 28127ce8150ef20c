"""Landing sensor faults: check each landing's position sensors against each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flightsift.detectors.contract import (
    CORRECTED,
    CannotTrainError,
    FlightData,
    Model,
    Parts,
    Progress,
    Result,
    Trained,
    approach_key,
)
from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.corrections import corrections_of
from flightsift.detectors.nadca.landing import PARAMETERS, Landing, read_landing
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import SENSOR_FAULT, trainings
from flightsift.pipeline.training import left_out, read_each
from flightsift.recording.corrections import told
from flightsift.recording.tracks import OWN_SENSORS, is_track
from flightsift.segmentation import ApproachKind
from flightsift.wording import count

if TYPE_CHECKING:
    from flightsift.detectors.nadca.checker import Nadca

# With the terms in which the server reads corrections back.
__all__ = ["Check", "LandingSensors", "corrections_of"]


def _detector(baseline: LandingBaseline | None = None) -> "Nadca":
    from flightsift.detectors.nadca.checker import Nadca

    return Nadca(baseline)


@dataclass(frozen=True)
class LandingSensors:
    """Its evidence is a Check for each landing. Its report says which sensors were `checked`, and
    which were `corrected`."""

    choices: Choices

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        detector: Nadca = model.learned if model else _detector()
        recording = flight.load([*PARAMETERS, *OWN_SENSORS])
        if is_track(recording):
            return Result(message="Not checked: a track holds none of the aircraft's own sensors.")
        checks = {
            approach_key(n): detector.check(read_landing(recording, approach, self.choices.ignore))
            for n, approach in enumerate(flight.flight.approaches, start=1)
            if approach.kind is not ApproachKind.GO_AROUND
        }
        found = {
            f"{landing}/{sensor}": finding
            for landing, check in checks.items()
            for sensor, finding in check.findings().items()
        }
        corrections = {k: some for k, check in checks.items() if (some := corrections_of(check))}
        report = {
            CORRECTED: {landing: told(some) for landing, some in corrections.items()},
            "predictor": "lstm" if detector.baseline.axes else "kinematic",
            "checked": {
                landing: {axis: traces.checked for axis, traces in check.axes.items()}
                for landing, check in checks.items()
            },
        }
        return Result(
            list(found.values()),
            list(found),
            evidence=checks,
            report=report,
            corrections=corrections,
        )

    def train(self, flights: Sequence[FlightData], seed: int, progress: Progress) -> Trained:
        from flightsift.detectors.nadca import training  # loads torch

        parts: Parts = {}
        read = read_each(flights, self._latest_landings, parts)
        pairs = [(key, landing) for key, landings in read for landing in landings]
        pairs = pairs[: trainings()[SENSOR_FAULT.name].most]
        keys, landings = [key for key, _ in pairs], [landing for _, landing in pairs]
        try:
            trained = training.train(landings, keys, seed, self.choices.size, progress=progress)
        except training.TooFewLandingsError as error:
            raise CannotTrainError(str(error)) from error
        parts |= {keys[i]: left_out("sensor fault") for i in trained.faulty}
        parts |= {keys[i]: {"part": "training"} for i in trained.training}
        parts |= {keys[i]: {"part": "held_out"} for i in trained.held_out}
        message = (
            f"{count(len(trained.training), 'landing')} to learn from, "
            f"{len(trained.held_out)} held out for thresholds"
        )
        return Trained(trained.baseline.dump(), parts, message)

    def load(self, description: bytes, tensors: bytes) -> "Nadca":
        return _detector(LandingBaseline.load(description, tensors))

    def _latest_landings(self, flight: FlightData) -> list[Landing]:
        recording = flight.load([*PARAMETERS, *OWN_SENSORS])
        if is_track(recording):
            return []
        return [
            read_landing(recording, each, self.choices.ignore) for each in flight.landings[::-1]
        ]
