"""Run the flight detectors on one flight."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from flightsift.detectors.contract import FlightData, Model, Result
from flightsift.detectors.entry import Detector
from flightsift.detectors.failures import Failure, attempt
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.protocols import FlightDetector

ModelOf = Callable[[Detector], Model | None]


def examine(detector: Detector, flight: FlightData, model_of: ModelOf, choices: Choices) -> Result:
    """Run one detector on a flight, and return its result. Its errors are not caught."""
    if flight.flight.stayed_down and not detector.measures:
        return Result(message="No score: the aircraft did not leave the ground.")
    examiner: FlightDetector = detector.create(choices)
    return examiner.examine(flight, model_of(detector))


def examine_all(
    detectors: Iterable[Detector], flight: FlightData, model_of: ModelOf, choices: Choices
) -> dict[str, Result]:
    """Run detectors on a flight, and return each one's result by its name.

    A detector that fails gives a result with an `error`. A detector that corrects sensors runs
    first, and its corrections replace any that the flight had.
    """
    detectors, results = list(detectors), {}
    for detector in sorted(detectors, key=lambda each: not each.corrects):
        result = attempt(examine, detector, flight, model_of, choices)
        results[detector.name] = (
            Result(error=result.error) if isinstance(result, Failure) else result
        )
        if detector.corrects and not isinstance(result, Failure):
            flight = replace(flight, corrections=result.corrections)
    return {each.name: results[each.name] for each in detectors}
