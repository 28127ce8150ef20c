"""Train an axis's LSTM on what the kinematic predictor misses: lags, scales, whom to trust."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from flightsift.detectors.nadca.baseline import AxisModel, Size
from flightsift.detectors.nadca.network import LstmPredictor as LstmPredictor
from flightsift.detectors.nadca.network import inputs_of, scales_of
from flightsift.detectors.nadca.predictor import weighted_mean, witness_sets
from flightsift.recording import Array, Mask

_BATCH = 48
_STRETCH_S = 64
# The loss is on errors summed over these spans, as the envelopes are.
_LOSS_HORIZONS = (1, 4, 16)


def _inputs(sensors: Sequence[str], differences: Array, sets: Mask) -> Tensor:
    before = np.concatenate([np.full_like(differences[:, :1], np.nan), differences[:, :-1]], axis=1)
    return torch.from_numpy(inputs_of(sensors, differences, sets, before))


class _Network(nn.Module):
    def __init__(self, sensors: int, size: Size) -> None:
        super().__init__()
        self.lstm = nn.LSTM(3 * sensors + 1, size.cells, size.layers, batch_first=True)
        self.head = nn.Linear(size.cells, sensors)
        # By witness set and sensor, the most that it changes a prediction: what it did in
        # training. In a manoeuvre that it never saw, it can then do little harm.
        self.reach: Tensor
        self.register_buffer("reach", torch.zeros(len(witness_sets(sensors)), sensors))
        # Untrained, it is exactly the kinematic predictor.
        nn.init.zeros_(self.head.weight)
        nn.init.zeros_(self.head.bias)

    def forward(self, inputs: Tensor, state: Any = None) -> tuple[Tensor, Any]:
        hidden, state = self.lstm(inputs, state)
        return self.head(hidden), state


def _outputs(network: _Network, sensors: Sequence[str], differences: Array, chosen: Mask) -> Array:
    with torch.inference_mode():
        return network(_inputs(sensors, differences, chosen))[0].numpy()


def fit(
    sensors: Sequence[str],
    differences: Array,
    size: Size,
    steps: int,
    seed: int,
    progress: Callable[[float], None],
) -> dict[str, np.ndarray]:
    """Weights learned from differences shaped [landing, second, sensor]."""
    rng = np.random.default_rng(seed)
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        network = _Network(len(sensors), size)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    # Wider networks need smaller steps.
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, min(0.01, 0.4 / size.cells), steps)
    sets, scales = witness_sets(len(sensors)), scales_of(sensors)
    for step in range(steps):
        first = rng.integers(differences.shape[1] - _STRETCH_S + 1, size=(_BATCH, 1))
        batch = differences[
            rng.integers(len(differences), size=(_BATCH, 1)), first + np.arange(_STRETCH_S)
        ]
        chosen = sets[rng.integers(len(sets), size=_BATCH), None]
        target = (batch - weighted_mean(sensors, batch, chosen)[..., None]) / scales
        known = torch.from_numpy(np.isfinite(target) & ~chosen)
        output, _ = network(_inputs(sensors, batch, chosen))
        errors = (output - torch.from_numpy(np.nan_to_num(target).astype(np.float32))) * known
        total = errors.cumsum(dim=1)
        # Log-squared: a glitch that nothing foretells must not pull the fit.
        spans = [(total[:, k:] - total[:, :-k]) ** 2 * (4 / k) for k in _LOSS_HORIZONS]
        loss = torch.stack([torch.log1p(span).mean() for span in spans]).sum()
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        progress((step + 1) / steps)
    for row, chosen in enumerate(sets):
        outputs = _outputs(network, sensors, differences, chosen).reshape(-1, len(sensors))
        network.reach[row] = torch.from_numpy(np.percentile(np.abs(outputs), 99, axis=0))
    return {name: tensor.numpy().copy() for name, tensor in network.state_dict().items()}


def _restore(model: AxisModel) -> _Network:
    with torch.random.fork_rng():
        network = _Network(len(model.sensors), model.size)
    network.load_state_dict({name: torch.tensor(array) for name, array in model.weights.items()})
    return network.eval()


def predict_all(model: AxisModel, differences: Array) -> Array:
    """Predictions for whole landings, shaped [landing, second, witness set, sensor]."""
    network = _restore(model) if model.weights else None
    predictions = []
    for row, chosen in enumerate(witness_sets(len(model.sensors))):
        mean = weighted_mean(model.sensors, differences, chosen)[..., None]
        output = np.zeros(differences.shape)
        if network:
            reach = model.weights["reach"][row]
            output = _outputs(network, model.sensors, differences, chosen).clip(-reach, reach)
        predictions.append(mean + output * scales_of(model.sensors))
    return np.stack(predictions, axis=2)
