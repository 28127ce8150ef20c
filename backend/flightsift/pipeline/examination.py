"""Run the flight detectors on one flight."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from flightsift.detectors.contract import FlightData, FlightDetector, Model, Result
from flightsift.detectors.failures import Failure, attempt
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import SENSOR_FAULT, Detector

ModelOf = Callable[[Detector], Model | None]


def examine(detector: Detector, flight: FlightData, model_of: ModelOf, choices: Choices) -> Result:
    """Run one detector, and let its errors pass."""
    if flight.flight.stayed_down and not detector.uses_limits:
        return Result(message="No score: the aircraft did not leave the ground.")
    adapter: FlightDetector = detector.create(choices)
    result = adapter.examine(flight, model_of(detector))
    if lane := detector.lane:
        return replace(result, findings=[replace(each, lane=lane) for each in result.findings])
    return result


def examine_all(
    detectors: Iterable[Detector], flight: FlightData, model_of: ModelOf, choices: Choices
) -> dict[str, Result]:
    """Return each detector's result by name. One that fails has a result with an `error`.

    The landing sensors are checked first, and their corrections replace any that the flight had.
    """
    detectors, results = list(detectors), {}
    for detector in sorted(detectors, key=lambda each: each is not SENSOR_FAULT):
        result = attempt(examine, detector, flight, model_of, choices)
        results[detector.name] = (
            Result(error=result.error) if isinstance(result, Failure) else result
        )
        if detector is SENSOR_FAULT and not isinstance(result, Failure):
            flight = replace(flight, corrections=result.corrections)
    return {each.name: results[each.name] for each in detectors}
