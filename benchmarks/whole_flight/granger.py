"""Section 5.2 of the DAVAC paper: simulated series whose graph of causes gains some edges.

DAVAC runs with the settings that it has on flights.
"""

from collections import defaultdict

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.linear_model import Lasso, Ridge
from sklearn.metrics import average_precision_score

from flightsift.detectors.davac import network, published
from flightsift.detectors.davac.forecaster import Forecaster
from flightsift.detectors.davac.network import AHEAD, PAST
from flightsift.detectors.shared.whole_flight.regression import fit_regression
from flightsift.recording import Array
from harness.granger import random_graph, series, with_extra_edges

# The layers, the share of extra edges, and the paper's l and c.
_SIZES = [((5, 20, 15), 0.1, 5, 3), ((20, 60, 20), 0.2, 8, 4)]
_FORMS = {"adapted": network.fit, "published": published.fit}
# Each was the best for its method on seeds 0 to 2.
_LASSO, _REFITTED_LASSO, _WARM_LASSO = 0.015, 0.05, 0.05
Errors = dict[str, Array]


def _linear(model: Lasso | Ridge, windows: Array, target: Array) -> Lasso | Ridge:
    return model.fit(windows[..., :-1].reshape(len(windows), -1), target)


def _errors(model: Lasso | Ridge, windows: Array) -> Array:
    return windows[..., -1] - model.predict(windows[..., :-1].reshape(len(windows), -1))


def _edges(coefficients: Array) -> Array:
    """Return a linear model's edge strengths, shaped [cause, effect]."""
    count = len(coefficients)
    return np.linalg.norm(coefficients.reshape(count, count, -1), axis=2).T


def _detection(errors: Errors, ahead: int) -> float:
    """Return the AUPR of detection. A sample's score is its mean squared error over `ahead`
    steps."""
    scores = [
        sliding_window_view(((errors[part] / errors["usual"]) ** 2).mean(axis=1), ahead).mean(1)
        for part in ("normal", "anomalous")
    ]
    truth = np.repeat([0, 1], [len(part) for part in scores])
    return float(average_precision_score(truth, np.concatenate(scores)))


def _trial(size: int, seed: int) -> dict[str, tuple[float, float]]:
    layers, share, past, ahead = _SIZES[size]
    rng = np.random.default_rng(seed)
    normal = random_graph(layers, rng)
    anomalous = with_extra_edges(normal, share, rng)
    training = series(normal, 10_000, rng)
    centre, spread = training.mean(axis=0), training.std(axis=0)
    training = (training - centre) / spread
    graphs = {"usual": (normal, 1000), "normal": (normal, 5000), "anomalous": (anomalous, 1000)}
    drawn = {name: (series(*each, rng) - centre) / spread for name, each in graphs.items()}
    parts = {name: sliding_window_view(each, past + 1, axis=0) for name, each in drawn.items()}
    changed, stretch = (anomalous.edges != normal.edges).ravel(), parts["anomalous"]

    def scored(errors: Errors, moved: Array) -> tuple[float, float]:
        detection = _detection(errors | {"usual": errors["usual"].std(axis=0)}, ahead)
        return detection, float(average_precision_score(changed, moved.ravel()))

    results = {}
    own = {name: sliding_window_view(each, PAST + AHEAD, axis=0) for name, each in drawn.items()}
    for form, fit in _FORMS.items():
        fitted = Forecaster([fit([training], seed)[0] | fit_regression([training])], form)
        errors = {
            part: w[..., PAST] - network.predict(fitted.networks[0], w[..., :PAST])[..., 0]
            for part, w in own.items()
        }
        moved = fitted.changed_edges(own["anomalous"], np.abs(errors["usual"]).mean(axis=0))
        results[f"DAVAC, {form}"] = scored(errors, moved)
    windows = sliding_window_view(training, past + 1, axis=0)
    for name, model, again in [
        ("Ridge", Ridge(1000), Ridge(1000)),
        ("Sparse VAR", Lasso(_LASSO, precompute=True), Lasso(_REFITTED_LASSO, precompute=True)),
    ]:
        _linear(model, windows, windows[..., -1])
        errors = {part: _errors(model, w) for part, w in parts.items()}
        moved = _edges(_linear(again, stretch, stretch[..., -1]).coef_ - model.coef_)
        results[name] = scored(errors, moved)
    left = errors["anomalous"] / errors["usual"].std(axis=0)
    warm = _linear(Lasso(_WARM_LASSO, precompute=True), stretch, left)
    return results | {"Sparse VAR, warm-started": scored(errors, _edges(warm.coef_))}


def simulated(seeds: range) -> None:
    """Print each method's AUPR of detection and of changed edges, for both sizes of system."""
    for size, (layers, *_) in enumerate(_SIZES):
        by_method = defaultdict(list)
        for seed in seeds:
            for name, result in _trial(size, seed).items():
                by_method[name].append(result)
        print(f"Simulated, {sum(layers)} variables: AUPR, mean of {len(seeds)} graphs")
        for name, results in by_method.items():
            detection, edges = np.mean(results, axis=0)
            print(f"  {name:26} detection {detection:.3f}  changed edges {edges:.3f}")
