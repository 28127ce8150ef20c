"""Run a stack of LSTM layers, on numpy arrays or on torch tensors.

Torch's own LSTM has no ReLU activation, and a detector that only checks must not load torch.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

# Each layer's hidden state and cell state.
Memory = Sequence[tuple[Any, Any]]


def _sigmoid(values: np.ndarray) -> np.ndarray:
    return np.tanh(values * 0.5) * 0.5 + 0.5


def run_lstm(
    weights: Mapping[str, Any],
    inputs: Any,
    memory: Memory | None = None,
    relu: bool = False,
    library: ModuleType = np,
) -> tuple[Any, list[Memory]]:
    """Return the last layer's outputs, and the memory after each step.

    `inputs` and the outputs are shaped [step, sequence, feature]. `weights` are named as in
    `torch.nn.LSTM`. With `relu`, ReLU replaces tanh as the activation; the gates stay sigmoid.
    """
    if library is np:
        sigmoid, activation = _sigmoid, partial(np.maximum, 0) if relu else np.tanh
    else:
        sigmoid, activation = library.sigmoid, library.relu if relu else library.tanh
    by_layer = []
    for layer in range(sum(name.startswith("weight_ih") for name in weights)):
        of_input, of_hidden = (weights[f"weight_{kind}_l{layer}"].T for kind in ("ih", "hh"))
        bias = weights[f"bias_ih_l{layer}"] + weights[f"bias_hh_l{layer}"]
        blank = library.zeros((inputs.shape[1], len(of_hidden)), dtype=library.float32)
        (hidden, cell), states = memory[layer] if memory else (blank, blank), []
        for own in inputs @ of_input + bias:
            gates = (own + hidden @ of_hidden).reshape(len(own), 4, -1).swapaxes(0, 1)
            opened = tuple(sigmoid(gates))  # the gates' order is input, forget, cell, output
            cell = opened[1] * cell + opened[0] * activation(gates[2])
            hidden = opened[3] * activation(cell)
            states.append((hidden, cell))
        by_layer.append(states)
        inputs = library.stack([hidden for hidden, _ in states])
    return inputs, list(zip(*by_layer, strict=True))
