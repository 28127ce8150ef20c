"""Run a stack of LSTM layers, on numpy arrays or on torch tensors.

Torch's own LSTM has no ReLU activation, and a detector that only checks must not load torch.
"""

from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

import numpy as np

# Each layer's hidden state and cell state.
Memory = Sequence[tuple[Any, Any]]
_NAMES = ("weight_ih", "weight_hh", "bias_ih", "bias_hh")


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
    activation = (lambda values: values.clip(min=0)) if relu else library.tanh
    by_layer = []
    for layer in range(sum(name.startswith("weight_ih") for name in weights)):
        of_input, of_hidden, *biases = (weights[f"{name}_l{layer}"] for name in _NAMES)
        of_cell = slice(2 * (cells := of_hidden.shape[1]), 3 * cells)
        blank = library.zeros((inputs.shape[1], cells), dtype=library.float32)
        (hidden, cell), states = memory[layer] if memory else (blank, blank), []
        # The gates' order is input, forget, cell, output. sigmoid(x) is (1 + tanh(x / 2)) / 2,
        # so with three gates' weights halved, one call of tanh serves all four.
        halved = library.asarray(np.array([0.5, 0.5, 1, 0.5], np.float32).repeat(cells))
        of_input, of_hidden = of_input.T * halved, of_hidden.T * halved
        for own in inputs @ of_input + (biases[0] + biases[1]) * halved:
            squashed = library.tanh(gates := own + hidden @ of_hidden)
            admit, keep, _, emit = (squashed * 0.5 + 0.5).reshape(len(own), 4, -1).swapaxes(0, 1)
            candidate = activation(gates[:, of_cell]) if relu else squashed[:, of_cell]
            cell = keep * cell + admit * candidate
            hidden = emit * activation(cell)
            states.append((hidden, cell))
        by_layer.append(states)
        inputs = library.concatenate([hidden for hidden, _ in states]).reshape(-1, *blank.shape)
    return inputs, list(zip(*by_layer, strict=True))
