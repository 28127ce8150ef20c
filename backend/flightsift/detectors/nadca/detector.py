"""Landing sensor faults: check each landing's position sensors against each other."""

from collections.abc import Sequence
from dataclasses import dataclass

from flightsift.detectors.contract import (
    CORRECTED,
    FlightData,
    Model,
    Parts,
    Progress,
    Result,
    Trained,
    approach_key,
    left_out,
    read_each,
)
from flightsift.detectors.nadca import MOST_LANDINGS
from flightsift.detectors.nadca.baseline import LandingBaseline
from flightsift.detectors.nadca.checker import Checker
from flightsift.detectors.nadca.choices import NadcaChoices
from flightsift.detectors.nadca.corrections import corrections_of
from flightsift.detectors.nadca.landing import PARAMETERS, Landing, read_landing
from flightsift.recording.corrections import told
from flightsift.recording.tracks import OWN_SENSORS, is_track
from flightsift.wording import count


@dataclass(frozen=True)
class Nadca:
    """The detector of landing sensor faults.

    A result's evidence is a Check for each landing. Its report says which sensors were `checked`,
    and which were `corrected`.
    """

    choices: NadcaChoices

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        detector: Checker = model.learned if model else Checker()
        recording = flight.load([*PARAMETERS, *OWN_SENSORS])
        if is_track(recording):
            return Result(message="Not checked: a track holds none of the aircraft's own sensors.")
        checks = {
            approach_key(n): detector.check(read_landing(recording, approach, self.choices.ignore))
            for n, approach in enumerate(flight.flight.approaches, start=1)
            if approach.kind.touches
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
        findings, keys = list(found.values()), list(found)
        return Result(findings, keys, evidence=checks, report=report, corrections=corrections)

    def train(self, flights: Sequence[FlightData], seed: int, progress: Progress) -> Trained:
        from flightsift.detectors.nadca import training  # loads torch

        parts: Parts = {}
        read = read_each(flights, self._latest_landings, parts)
        pairs = [(key, landing) for key, landings in read for landing in landings][:MOST_LANDINGS]
        keys, landings = [key for key, _ in pairs], [landing for _, landing in pairs]
        trained = training.train(landings, keys, seed, self.choices.size, progress=progress)
        parts |= {keys[i]: left_out("sensor fault") for i in trained.faulty}
        parts |= {keys[i]: {"part": "training"} for i in trained.training}
        parts |= {keys[i]: {"part": "held_out"} for i in trained.held_out}
        message = (
            f"{count(len(trained.training), 'landing')} to learn from, "
            f"{len(trained.held_out)} held out for thresholds"
        )
        return Trained(trained.baseline.dump(), parts, message)

    def load(self, description: bytes, tensors: bytes) -> Checker:
        return Checker(LandingBaseline.load(description, tensors))

    def _latest_landings(self, flight: FlightData) -> list[Landing]:
        recording = flight.load([*PARAMETERS, *OWN_SENSORS])
        latest = [] if is_track(recording) else flight.landings[::-1]
        return [read_landing(recording, each, self.choices.ignore) for each in latest]
