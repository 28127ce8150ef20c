"""Run a trained network in numpy, so that checking a landing needs no torch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from flightsift.detectors.nadca.baseline import AxisModel
from flightsift.detectors.nadca.predictor import KinematicPredictor, weighted_mean, witness_sets
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.recording import Array, Mask

_SPEED_SCALE = 50.0
_CHANGE_SCALE = 4.0
_CLIP = 8.0


def scales_of(sensors: Sequence[str]) -> Array:
    """The unit of each sensor's gap, in the network's inputs and outputs."""
    return np.array([SENSORS[name].step / 5 for name in sensors])


def inputs_of(sensors: Sequence[str], differences: Array, sets: Mask, before: Array) -> np.ndarray:
    """Each witness's gap from their mean, who they are, and how fast the mean is changing.

    A sensor outside the set contributes nothing, so its own fault cannot reach its prediction.
    """
    mean = weighted_mean(sensors, differences, sets)[..., None]
    heard = sets & np.isfinite(differences)
    gaps = np.where(heard, (differences - mean) / scales_of(sensors), 0)
    changes = np.where(heard, (differences - before) / _CHANGE_SCALE, 0)
    features = np.concatenate([gaps, changes, heard, mean / _SPEED_SCALE], -1, dtype=np.float32)
    features[np.isnan(features)] = 0
    return features.clip(-_CLIP, _CLIP, out=features)


class _Layer:
    """One layer of torch's LSTM, whose gates are in the order input, forget, cell, output."""

    def __init__(self, model: AxisModel, number: int) -> None:
        def stored(name: str) -> np.ndarray:
            return model.weights[f"lstm.{name}_l{number}"]

        # sigmoid(x) is (1 + tanh(x / 2)) / 2, so one call of tanh serves all four gates.
        halved = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), model.size.cells)
        self._of_input = stored("weight_ih").T * halved
        self._of_hidden = stored("weight_hh").T * halved
        self._bias = (stored("bias_ih") + stored("bias_hh")) * halved

    def run(self, inputs: np.ndarray, memory: np.ndarray) -> np.ndarray:
        """From inputs by [second, set], return the hidden and cell state after each second."""
        found = np.empty((len(inputs), *memory.shape), dtype=np.float32)
        for second, own in enumerate(inputs @ self._of_input + self._bias):
            gates = np.tanh(own + memory[0] @ self._of_hidden).reshape(len(own), 4, -1)
            opened, (hidden, cell) = gates * 0.5 + 0.5, found[second]
            np.add(opened[:, 1] * memory[1], opened[:, 0] * gates[:, 2], out=cell)
            np.multiply(opened[:, 3], np.tanh(cell), out=hidden)
            memory = found[second]
        return found


class LstmPredictor:
    """A trained network on one landing's sensors. Those that it never saw stay kinematic."""

    def __init__(self, model: AxisModel, sensors: Sequence[str]) -> None:
        self._model, self._kinematic = model, KinematicPredictor(sensors)
        self._layers = [_Layer(model, number) for number in range(model.size.layers)]
        # From this landing's sensors to the model's.
        self._mapping = np.array([[ours == theirs for theirs in model.sensors] for ours in sensors])
        self._sets = self._kinematic.sets @ self._mapping
        known = self._sets.sum(axis=1) == self._kinematic.sets.sum(axis=1)
        same = (self._sets[:, None] == witness_sets(len(model.sensors))).all(axis=2)
        self._reach = (same & known[:, None]) @ model.weights["reach"]
        self._scales = scales_of(model.sensors)

    def step(self, state: Any, differences: Array) -> tuple[Array, Any]:
        predictions, states = self.steps(state, differences[None])
        return predictions[0], states[0]

    def steps(self, state: Any, differences: Array) -> tuple[Array, Sequence[Any]]:
        mapping, size = self._mapping, self._model.size
        theirs = np.where(mapping.any(axis=0), differences[:, mapping.argmax(axis=0)], np.nan)
        blank = np.zeros((size.layers, 2, len(self._sets), size.cells), dtype=np.float32)
        memories, last = state or (blank, theirs[0] * np.nan)
        before = np.vstack([last, theirs[:-1]])
        passed = inputs_of(self._model.sensors, theirs[:, None], self._sets, before[:, None])
        remembered = []
        for layer, memory in zip(self._layers, memories, strict=True):
            remembered.append(layer.run(passed, memory))
            passed = remembered[-1][:, 0]
        output = passed @ self._model.weights["head.weight"].T + self._model.weights["head.bias"]
        learned = output.clip(-self._reach, self._reach) * self._scales
        predictions = self._kinematic.steps(None, differences)[0] + learned @ mapping.T
        return predictions, list(zip(zip(*remembered, strict=True), theirs, strict=True))
