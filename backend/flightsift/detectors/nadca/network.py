"""An axis's network, and the predictors that run it in numpy, so that checking needs no torch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flightsift.detectors.nadca.baseline import AxisModel
from flightsift.detectors.nadca.horizons import SMOOTHING_S, start_weights
from flightsift.detectors.nadca.predictor import KinematicPredictor, weighted_mean, witness_sets
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.detectors.shared.lstm import run_lstm
from flightsift.detectors.shared.whole_flight.baseline import under
from flightsift.recording import Array, Mask

_SPEED_SCALE = 50.0
_CHANGE_SCALE = 4.0
_CLIP = 8.0


def run_network(weights: Any, inputs: Any, lstm: Any = None, **options: Any) -> tuple[Any, Any]:
    """Pass inputs through the LSTM layers and the linear head. Return outputs and memories.

    Training and checking both call this, with tensors or with arrays. `options` are those of
    `run_lstm`. `lstm` replaces that by torch's built-in layers, which train faster.
    """
    layers = under(weights, "lstm.")
    hidden, memories = lstm(inputs) if lstm else run_lstm(layers, inputs, **options)
    return hidden @ weights["head.weight"].T + weights["head.bias"], memories


def scales_of(sensors: Sequence[str]) -> Array:
    """Return the unit of each sensor's gap, in the default network's inputs and outputs."""
    return np.array([SENSORS[name].step / 5 for name in sensors])


def inputs_of(sensors: Sequence[str], differences: Array, sets: Mask, before: Array) -> np.ndarray:
    """Return the default network's inputs: each witness's gap from the witnesses' mean, its change
    since the second `before`, which sensors are witnesses, and their mean.

    A sensor outside the set contributes nothing, so its own fault cannot reach its prediction.
    """
    mean = weighted_mean(sensors, differences, sets)[..., None]
    heard = sets & np.isfinite(differences)
    gaps = np.where(heard, (differences - mean) / scales_of(sensors), 0)
    changes = np.where(heard, (differences - before) / _CHANGE_SCALE, 0)
    features = np.concatenate([gaps, changes, heard, mean / _SPEED_SCALE], -1, dtype=np.float32)
    features[np.isnan(features)] = 0
    return features.clip(-_CLIP, _CLIP, out=features)


def paper_inputs_of(sensors: Sequence[str], differences: Array) -> np.ndarray:
    """Return the paper's inputs: every sensor's differences, smoothed if it oscillates.

    The mean of the other sensors stands in for a difference that is missing or not believed.
    """
    mean = weighted_mean(sensors, differences, np.ones(len(sensors), dtype=bool))
    inputs = np.where(np.isnan(differences), mean[:, None], differences)
    from_fit = start_weights(SMOOTHING_S - 1, True)[::-1]
    for column in np.flatnonzero([SENSORS[name].oscillating for name in sensors]):
        offsets = np.convolve(inputs[:, column], from_fit)[: len(inputs)]
        inputs[:, column] -= np.diff(offsets, prepend=np.nan)
    return (inputs / _SPEED_SCALE).astype(np.float32)


class LstmPredictor(KinematicPredictor):
    """Corrects the kinematic predictions by a network. A sensor that it never saw is left as is."""

    def __init__(self, model: AxisModel, sensors: Sequence[str]) -> None:
        super().__init__(sensors)
        self.model, self._scales = model, scales_of(model.sensors)
        # From this landing's sensors to the model's.
        self.mapping = np.array([[ours == theirs for theirs in model.sensors] for ours in sensors])
        self._sets = self.sets @ self.mapping
        known = self._sets.sum(axis=1) == self.sets.sum(axis=1)
        same = (self._sets[:, None] == witness_sets(len(model.sensors))).all(axis=2)
        self._reach = (same & known[:, None]) @ model.weights["reach"]

    def steps(self, state: Any, differences: Array) -> tuple[Array, Sequence[Any]]:
        kinematic, mapping = super().steps(None, differences)[0], self.mapping
        theirs = np.where(mapping.any(axis=0), differences[:, mapping.argmax(axis=0)], np.nan)
        return self._corrected(kinematic, state, theirs)

    def _corrected(self, kinematic: Array, state: Any, theirs: Array) -> tuple[Array, list[Any]]:
        memory, last = state or (None, theirs[0] * np.nan)
        before = np.vstack([last, theirs[:-1]])
        inputs = inputs_of(self.model.sensors, theirs[:, None], self._sets, before[:, None])
        outputs, memories = run_network(self.model.weights, inputs, memory=memory)
        learned = outputs.clip(-self._reach, self._reach) * self._scales
        return kinematic + learned @ self.mapping.T, list(zip(memories, theirs, strict=True))


class PaperPredictor(LstmPredictor):
    """Predicts every sensor's next difference from a window of all their earlier ones (section
    4.2). Until a window is full, the kinematic prediction stands."""

    def _corrected(self, kinematic: Array, state: Any, theirs: Array) -> tuple[Array, list[Any]]:
        window = self.model.size.window
        kept = window + SMOOTHING_S
        blank = np.full((kept, theirs.shape[1]), np.nan)
        history = np.vstack([blank if state is None else state, theirs])
        inputs = paper_inputs_of(self.model.sensors, history)[SMOOTHING_S:-1]
        windows = sliding_window_view(inputs, window, axis=0).transpose(2, 0, 1).copy()
        outputs = run_network(self.model.weights, windows, relu=True)[0][-1] * _SPEED_SCALE
        own = np.where(self.mapping.any(axis=1), outputs @ self.mapping.T, np.nan)[:, None]
        states = [history[second + 1 :][:kept] for second in range(len(theirs))]
        return np.where(np.isfinite(own), own, kinematic), states


def predictor_for(model: AxisModel | None, sensors: Sequence[str]) -> KinematicPredictor:
    """Return the predictor that an axis's model calls for, on one landing's sensors."""
    if not (model and model.weights):
        return KinematicPredictor(sensors)
    return (PaperPredictor if model.size.window else LstmPredictor)(model, sensors)
