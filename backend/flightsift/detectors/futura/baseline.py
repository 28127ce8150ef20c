"""What is learned from calm air, and how it is stored: JSON and safetensors."""

import json
from dataclasses import asdict, dataclass

import numpy as np
import safetensors.numpy

from flightsift.detectors.futura import Design
from flightsift.detectors.futura.forest import Forest
from flightsift.detectors.futura.speed import Speed
from flightsift.detectors.futura.svm import Svm
from flightsift.detectors.futura.windows import Input, Windows
from flightsift.recording import Array

FORMAT_VERSION = 2  # 1 scores every input
_SCORERS: dict[str, type[Forest | Svm | Speed]] = {"forest": Forest, "svm": Svm, "speed": Speed}


@dataclass(frozen=True)
class TurbulenceBaseline:
    """A fleet's model of calm air, with its warning threshold.

    `calm_hours` of flight were held out to set `threshold`. In calm air, `usual_speed` is the
    median speed of the joint curve, `high_speed` the 99th percentile, and `least_risk` the most
    ordinary window's score.
    """

    inputs: list[Input]
    design: Design
    scorer: Forest | Svm | Speed
    usual_speed: float
    high_speed: float
    least_risk: float
    threshold: float = 1.0
    calm_hours: float = 0.0

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.inputs]

    def risk(self, windows: Windows) -> Array:
        """Return the risk of turbulence, from 0 to 1, for each second, or NaN if unusable.

        The scorer finds very still air unusual too, so such air is ranked by the curve's speed.
        """
        scores = self.scorer.score(windows.features)
        # A forest gives one score to everything beyond its training data, so speed breaks the tie.
        scores = 1 - (1 - scores) / np.sqrt(np.maximum(windows.speeds / self.high_speed, 1))
        share = windows.speeds / self.usual_speed
        risk = np.full(len(windows.usable), np.nan)
        risk[windows.usable] = np.where(share < 1, share * self.least_risk, scores)
        return risk

    def dump(self) -> tuple[bytes, bytes]:
        """Serialise the baseline as a JSON description and a safetensors file."""
        fields = asdict(self)
        arrays = {name: np.ascontiguousarray(array) for name, array in fields.pop("scorer").items()}
        description = json.dumps(fields | {"version": FORMAT_VERSION})
        return description.encode(), safetensors.numpy.save(arrays)

    @classmethod
    def load(cls, description: bytes, tensors: bytes) -> "TurbulenceBaseline":
        """Rebuild a baseline from the description and the tensors that `dump` wrote."""
        stored = json.loads(description)
        if stored.pop("version") > FORMAT_VERSION:
            raise ValueError("this baseline was trained by a newer version of Flightsift")
        inputs, design = [Input(**i) for i in stored.pop("inputs")], Design(**stored.pop("design"))
        scorer = _SCORERS[design.scorer](**safetensors.numpy.load(tensors))
        return cls(inputs, design, scorer, **stored)
