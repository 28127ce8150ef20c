"""What is learned from normal flights, and how it is stored: JSON and safetensors."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import safetensors.numpy

from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.limits import ErrorView, Limits
from flightsift.detectors.shared.whole_flight.signals import Column
from flightsift.recording import Array

FORMAT_VERSION = 2  # a baseline of format 1 opens for its page, but scores no flight
_CURVE_POINTS = 40
Weights = dict[str, np.ndarray]
# A trained network's weights, and its loss at each step of training.
Fitted = tuple[Weights, list[float]]


@dataclass(frozen=True)
class WholeFlightBaseline:
    """What a whole-flight detector learned.

    `design` is the detector's own description of its model, and `weights` has one entry for each
    fold. `normal` is a sample of the scaled training values, for charts.
    """

    layout: Layout
    limits: Limits
    design: dict[str, Any]
    weights: list[Weights]
    normal: Array

    def dump(self) -> tuple[bytes, bytes]:
        """Return the description as JSON, and the arrays as safetensors."""
        description = {
            "version": FORMAT_VERSION,
            "rate_hz": self.layout.rate_hz,
            "columns": [asdict(column) for column in self.layout.columns],
            "views": [asdict(view) for view in self.limits.views],
            "design": self.design,
            "folds": len(self.weights),
        }
        arrays = {
            "low": self.layout.low,
            "high": self.layout.high,
            "thresholds": self.limits.thresholds,
            "allowance": self.limits.allowance,
            "normal": self.normal,
        }
        for fold, weights in enumerate(self.weights):
            arrays |= {f"{fold}/{name}": array for name, array in weights.items()}
        contiguous = {name: np.ascontiguousarray(array) for name, array in arrays.items()}
        return json.dumps(description).encode(), safetensors.numpy.save(contiguous)

    @classmethod
    def load(cls, description: bytes, tensors: bytes) -> "WholeFlightBaseline":
        """Read a baseline from the two files that `dump` returned."""
        stored, arrays = json.loads(description), safetensors.numpy.load(tensors)
        if stored["version"] > FORMAT_VERSION:
            raise ValueError("this baseline was trained by a newer version of Flightsift")
        columns = [Column(**column) for column in stored["columns"]]
        views = [ErrorView(**view) for view in stored["views"]]
        weights = [under(arrays, f"{fold}/") for fold in range(stored["folds"])]
        return cls(
            Layout(stored["rate_hz"], columns, arrays["low"], arrays["high"]),
            Limits(views, arrays["thresholds"], arrays["allowance"]),
            stored["design"],
            weights,
            arrays["normal"],
        )


@dataclass(frozen=True)
class TrainedOnFolds:
    """A baseline, which flights it `used`, and the fold that each was held out of, if any."""

    baseline: WholeFlightBaseline
    folds: list[int | None]
    used: list[int]


def under(weights: Weights, prefix: str) -> Weights:
    """Return the weights whose names start with `prefix`, without that prefix."""
    return {k.removeprefix(prefix): v for k, v in weights.items() if k.startswith(prefix)}


def training_curve(runs: Sequence[Sequence[float]]) -> list[tuple[int, float]]:
    """Return a few steps of training, each with the networks' mean loss since the one before.

    `runs` holds each network's loss at every step. The curve ends with the shortest run.
    """
    if not (length := min(map(len, runs), default=0)):
        return []
    mean = np.mean([run[:length] for run in runs], axis=0)
    parts = np.array_split(mean, min(_CURVE_POINTS, length))
    steps = np.cumsum([len(part) for part in parts]).tolist()
    return [(step, round(float(part.mean()), 5)) for step, part in zip(steps, parts, strict=True)]
