"""Time series with a known causal graph, as in section 5.2 of He and others (2021)."""

from dataclasses import dataclass, replace

import numpy as np

from flightsift.recording import Array, Mask

_SPARSITY = 0.1
_WARM_UP = 50


@dataclass(frozen=True)
class Graph:
    """A causal graph, as matrices indexed [cause, effect].

    Every pair of variables has a weight and a lag, even without an edge.
    """

    masters: int
    allowed: Mask
    edges: Mask
    weights: Array
    lags: np.ndarray
    decay: Array


def random_graph(layers: tuple[int, int, int], rng: np.random.Generator) -> Graph:
    """Draw a sparse causal graph with three layers of variables, of the sizes in `layers`.

    Edges run from each layer to the next, and within the second layer.
    """
    layer = np.repeat([0, 1, 2], layers)
    cause, effect = layer[:, None], layer[None, :]
    allowed = (effect == cause + 1) | ((cause == 1) & (effect == 1))
    np.fill_diagonal(allowed, False)
    return Graph(
        masters=layers[0],
        allowed=allowed,
        edges=allowed & (rng.random(allowed.shape) < _SPARSITY),
        weights=rng.uniform(-1, 1, allowed.shape),
        lags=rng.integers(1, 4, allowed.shape),
        decay=rng.uniform(0.95, 1, layers[0]),
    )


def with_extra_edges(graph: Graph, share: float, rng: np.random.Generator) -> Graph:
    """Return a copy of a graph with random new edges, as many as `share` of the existing edges."""
    free = np.flatnonzero(graph.allowed & ~graph.edges)
    edges = graph.edges.copy()
    edges.flat[rng.choice(free, round(share * edges.sum()), replace=False)] = True
    return replace(graph, edges=edges)


def series(graph: Graph, steps: int, rng: np.random.Generator) -> Array:
    """Simulate the time series that a causal graph generates, indexed [step, variable]."""
    x = rng.standard_normal((steps + _WARM_UP, len(graph.edges)))
    causes, effects = np.nonzero(graph.edges)
    weights, lags = graph.weights[causes, effects], graph.lags[causes, effects]
    masters, d = slice(graph.masters), graph.decay
    for t in range(5, len(x)):
        noise = x[t, masters]
        x[t, masters] = noise + np.tanh(
            np.sqrt(3) * d * x[t - 1, masters] * noise + d**2 * np.cos(x[t - 5, masters])
        )
        driven = weights * x[t - lags, causes]
        pushes = np.sin(driven) + np.sin(driven * x[t - lags, effects])
        x[t] += np.bincount(effects, pushes, x.shape[1])
    return x[_WARM_UP:]
