"""What is learned from a fleet's clean landings, and how it is stored: JSON and safetensors."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import safetensors.numpy

from flightsift.detectors.nadca.envelope import Envelope
from flightsift.detectors.nadca.sensors import Axis
from flightsift.detectors.nadca.terrain import Terrain
from flightsift.detectors.shared.whole_flight.baseline import under

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Size:
    """The size of an axis's network.

    Only the paper's has a `window`, which is how many earlier differences it reads, and a number of
    `epochs`.
    """

    layers: int
    cells: int
    window: int = 0
    epochs: int = 0


@dataclass(frozen=True)
class AxisModel:
    """An axis's sensors and envelopes. With no `weights`, the kinematic predictor is used."""

    sensors: list[str]
    envelopes: dict[str, Envelope]
    size: Size
    weights: dict[str, np.ndarray]


@dataclass(frozen=True)
class LandingBaseline:
    """What a fleet's clean landings taught.

    An empty one is the stand-in: the kinematic predictor, with assumed envelopes and no terrain.
    """

    axes: dict[Axis, AxisModel] = field(default_factory=dict)
    terrain: dict[str, Terrain] = field(default_factory=dict)

    def dump(self) -> tuple[bytes, bytes]:
        """Return the description as JSON, and the arrays as safetensors."""
        description: dict[str, Any] = {"version": FORMAT_VERSION, "axes": {}}
        arrays: dict[str, np.ndarray] = {}
        for axis, model in self.axes.items():
            description["axes"][axis] = {k: v for k, v in asdict(model).items() if k != "weights"}
            arrays |= {f"{axis}/{name}": array for name, array in model.weights.items()}
        for runway, terrain in self.terrain.items():
            arrays[f"terrain/{runway}"] = np.stack([terrain.height_ft, terrain.spread_ft])
        return json.dumps(description).encode(), safetensors.numpy.save(arrays)

    @classmethod
    def load(cls, description: bytes, tensors: bytes) -> "LandingBaseline":
        """Read a baseline from the two files that `dump` returned."""
        stored, arrays = json.loads(description), safetensors.numpy.load(tensors)
        if stored["version"] > FORMAT_VERSION:
            raise ValueError("this baseline was trained by a newer version of Flightsift")
        axes = {
            Axis(axis): AxisModel(
                model["sensors"],
                {name: Envelope(**envelope) for name, envelope in model["envelopes"].items()},
                Size(**model["size"]),
                under(arrays, f"{axis}/"),
            )
            for axis, model in stored["axes"].items()
        }
        return cls(axes, {key: Terrain(*rows) for key, rows in under(arrays, "terrain/").items()})
