"""Turbulence: mark a flight's encounters and, with a baseline, work out its risk and warnings."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from flightsift.detectors.contract import (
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
from flightsift.detectors.futura import Design, NotWatchableError, training
from flightsift.detectors.futura.baseline import TurbulenceBaseline
from flightsift.detectors.futura.choices import FuturaChoices
from flightsift.detectors.futura.watcher import PARAMETERS, Watcher
from flightsift.flying.en_route import en_route
from flightsift.wording import count

_ENOUGH_CALM_S = 100 * 3600


@dataclass(frozen=True)
class Futura:
    """The turbulence detector.

    A result's evidence is a `Report`. A result's report lists the `encounters` and the `warnings`.
    """

    choices: FuturaChoices

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        """Find a flight's encounters with turbulence and, given a model, its risk and warnings."""
        watcher = Watcher(model.learned if model else None)
        try:
            found = watcher.watch(flight.load(PARAMETERS), en_route(flight.flight.phases))
        except NotWatchableError as error:
            return Result(message=f"Not checked: {error}.")
        report = {
            "watched_s": found.watched_s,
            "encounters": [asdict(e) | {"lead_s": found.lead_s(e)} for e in found.encounters],
            "warnings": [
                {"start_s": alarm.start_s, "end_s": alarm.end_s, "risk": alarm.risk}
                | {"parameters": found.sources_of(alarm)}
                | {"false_alarm": alarm.is_false(found.encounters)}
                for alarm in found.alarms
            ],
            "false_alarms": len(found.false_alarms),
        }
        evidence = {WHOLE_FLIGHT: found}
        return Result(found.findings(), message=found.message, evidence=evidence, report=report)

    def train(self, flights: Sequence[FlightData], seed: int, progress: Progress) -> Trained:
        """Train a baseline on the flights, stopping once 100 hours of calm flight are read."""
        parts: Parts = {}
        smoothed, calm_s, cause = {}, 0, "no flight could be read"
        for number, (key, read) in enumerate(read_each(flights, self._smooth, parts)):
            progress(0.8 * number / len(flights))
            if isinstance(read, str):
                cause, parts[key] = read, left_out(read)
                continue
            smoothed[key] = read
            calm_s += sum(len(calm) for calm in read.calm)
            if calm_s > _ENOUGH_CALM_S:
                break
        design = Design(**self.choices.model_dump(include=set(vars(Design()))))
        rate = self.choices.false_alarms_per_hour
        try:
            trained = training.train(list(smoothed.values()), rate, design, seed)
        except NotWatchableError as error:
            raise CannotTrainError(str(error) if smoothed else cause) from error
        for key, part in zip(smoothed, trained.parts, strict=True):
            no_calm = part == "left_out"
            parts[key] = left_out("no calm minute en route") if no_calm else {"part": part}
        baseline = trained.baseline
        scored = sum(each.scored for each in baseline.inputs)
        message = (
            f"{count(scored, 'parameter')}, with a threshold for {rate:g} false "
            f"alarms an hour from {baseline.calm_hours:.1f} calm hours"
        )
        return Trained(baseline.dump(), parts, message)

    def load(self, description: bytes, tensors: bytes) -> TurbulenceBaseline:
        """Read a stored turbulence baseline."""
        return TurbulenceBaseline.load(description, tensors)

    def _smooth(self, flight: FlightData) -> training.Smoothed | str:
        """Smooth a flight for training, or return the reason why the flight is of no use."""
        stretches = en_route(flight.flight.phases)
        try:
            return training.smooth(flight.load(PARAMETERS), stretches, self.choices.ignore)
        except NotWatchableError as error:
            return str(error)
