"""A whole detector in one file, as docs/extending.md shows it."""

from dataclasses import dataclass

import numpy as np

from flightsift.detectors import Finding, Level
from flightsift.detectors.contract import FlightData, Model, Result
from flightsift.pipeline.choices import Choices


@dataclass
class TopSpeed:
    choices: Choices

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        speed = flight.load(["airspeed"]).get("airspeed")
        if speed is None:
            return Result(message="Not checked: the file has no airspeed.")
        flown = speed.between(*flight.flight.airborne)
        top = np.nanargmax(flown.values)
        knots, at_s = float(flown.values[top]), float(flown.times[top])
        if knots < 130:
            return Result()
        summary = f"Reached {knots:.0f} kt."
        return Result([Finding("toy", Level.POSSIBLE, at_s, at_s + 1, [speed.source], summary, 1)])
