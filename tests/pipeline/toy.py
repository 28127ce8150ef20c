"""A whole detector in one file, as docs/extending.md shows it."""

from dataclasses import dataclass

import numpy as np

from flightsift.detectors import Finding, Level
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.protocols import FlightData, Model, Result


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
        summary = f"Reached {knots:.0f} kt."
        finding = Finding("toy", Level.POSSIBLE, at_s, at_s + 1, [speed.source], summary, 1)
        return Result([finding] if knots >= 130 else [], report={"knots": knots})
