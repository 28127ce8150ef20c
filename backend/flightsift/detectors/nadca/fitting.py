"""Train an axis's network with torch: the default one, or the paper's."""

from collections.abc import Iterator
from itertools import islice
from math import ceil

import numpy as np
import torch
from torch import Tensor, nn

from flightsift.detectors.contract import Progress
from flightsift.detectors.nadca import network
from flightsift.detectors.nadca.baseline import AxisModel
from flightsift.detectors.nadca.predictor import weighted_mean, witness_sets
from flightsift.detectors.shared import descent
from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.folds import windows_of
from flightsift.recording import Array, Mask

_STEPS, _BATCH, _STRETCH_S, _LEARNING_RATE = 600, 48, 64, 0.01
# The loss is on errors summed over these spans, as the envelopes are.
_LOSS_HORIZONS = (1, 4, 16)
# Section 4.2.1 gives the batch. It gives no rate, so this is Adam's usual one.
_PAPER_BATCH, _PAPER_LEARNING_RATE = 32, 1e-3


class _Parameters(nn.Module):
    """Holds the weights that `network.run_network` uses.

    `reach` is, by witness set and sensor, the most that the default network changed a prediction
    in training. It may do no more later, so it does little harm in a manoeuvre that it never saw.
    """

    def __init__(self, model: AxisModel) -> None:
        super().__init__()
        self.sensors, size, count = model.sensors, model.size, len(model.sensors)
        inputs = count if size.window else 3 * count + 1
        self.lstm = nn.LSTM(inputs, size.cells, size.layers, batch_first=True)
        self.head = nn.Linear(size.cells, count)
        self.register_buffer("reach", torch.zeros(len(witness_sets(count)), count))

    def forward(self, differences: Array, sets: Mask) -> Tensor:
        """Run the default network on differences shaped [landing, second, sensor]."""
        before = np.concatenate([differences[:, :1] * np.nan, differences[:, :-1]], axis=1)
        inputs = torch.from_numpy(network.inputs_of(self.sensors, differences, sets, before))
        return network.run_network(dict(self.named_parameters()), inputs, self.lstm)[0]

    @torch.inference_mode()
    def by_witness_set(self, differences: Array) -> Array:
        """Return the default network's outputs, shaped [landing, second, witness set, sensor]."""
        return np.stack([self(differences, s).numpy() for s in witness_sets(len(self.sensors))], 2)


def fit(
    model: AxisModel, differences: Array, steps: int | None, seed: int, progress: Progress
) -> Weights:
    """Train a model's network on differences shaped [landing, second, sensor].

    `steps` is a number of batches to take in place of the full schedule.
    """
    with descent.seeded(seed):
        parameters = _Parameters(model)
        if model.size.window:
            shares = _train_as_published(parameters, model, differences, steps)
        else:
            shares = _train(parameters, differences, steps or _STEPS, seed)
        for share in shares:
            progress(share)
    return descent.weights_of(parameters)


def _train(parameters: _Parameters, differences: Array, steps: int, seed: int) -> Iterator[float]:
    """Learn what the kinematic predictor misses, and yield the share of the work that is done."""
    rng, sensors = np.random.default_rng(seed), parameters.sensors
    for weights in parameters.head.parameters():
        nn.init.zeros_(weights)  # untrained, it is exactly the kinematic predictor
    optimiser = torch.optim.AdamW(parameters.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _LEARNING_RATE, steps)
    sets, scales = witness_sets(len(sensors)), network.scales_of(sensors)
    for step in range(steps):
        first = rng.integers(differences.shape[1] - _STRETCH_S + 1, size=(_BATCH, 1))
        landings = rng.integers(len(differences), size=(_BATCH, 1))
        batch = differences[landings, first + np.arange(_STRETCH_S)]
        chosen = sets[rng.integers(len(sets), size=_BATCH), None]
        target = (batch - weighted_mean(sensors, batch, chosen)[..., None]) / scales
        known = torch.from_numpy(np.isfinite(target) & ~chosen)
        errors = parameters(batch, chosen) - torch.from_numpy(np.nan_to_num(target)).float()
        total = (errors * known).cumsum(dim=1)
        # The loss is log-squared, so that a glitch that nothing foretells does not pull the fit.
        spans = [(total[:, k:] - total[:, :-k]) ** 2 * (4 / k) for k in _LOSS_HORIZONS]
        optimiser.zero_grad()
        torch.stack([torch.log1p(span).mean() for span in spans]).sum().backward()
        nn.utils.clip_grad_norm_(parameters.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        yield (step + 1) / steps
    sizes = np.abs(parameters.by_witness_set(differences))
    parameters.reach.copy_(torch.from_numpy(np.percentile(sizes, 99, axis=(0, 1))))


def _train_as_published(
    parameters: _Parameters, model: AxisModel, differences: Array, steps: int | None
) -> Iterator[float]:
    """Learn each window's next differences by Adam on the mean squared error (section 4.2.1), and
    yield the share of the work that is done."""
    inputs = [network.paper_inputs_of(model.sensors, landing) for landing in differences]
    windows, starts = windows_of(inputs, model.size.window + 1)
    weights = dict(parameters.named_parameters())

    def loss_of(chosen: np.ndarray) -> Tensor:
        batch = torch.tensor(windows[chosen], dtype=torch.float32).permute(2, 0, 1)
        outputs, _ = network.run_network(weights, batch[:-1], relu=True, library=torch)
        return nn.functional.mse_loss(outputs[-1], batch[-1])

    steps = steps or model.size.epochs * ceil(len(starts) / _PAPER_BATCH)
    batches = descent.descend(parameters, loss_of, starts, _PAPER_BATCH, _PAPER_LEARNING_RATE)
    return (done / steps for done, _ in enumerate(islice(batches, steps), start=1))


def predict_all(model: AxisModel, differences: Array) -> Array:
    """Return predictions for whole landings, shaped [landing, second, witness set, sensor]."""
    if model.size.window:
        predictor = network.PaperPredictor(model, model.sensors)
        return np.array([predictor.steps(None, landing)[0] for landing in differences])
    outputs: Array | float = 0.0
    if model.weights:
        outputs = descent.restored(_Parameters(model), model.weights).by_witness_set(differences)
        outputs = np.clip(outputs, -model.weights["reach"], model.weights["reach"])
    means = weighted_mean(model.sensors, differences[:, :, None], witness_sets(len(model.sensors)))
    return means[..., None] + outputs * network.scales_of(model.sensors)
