"""Train a baseline on normal flights."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from flightsift.detectors.contract import Progress
from flightsift.detectors.davac import network, published
from flightsift.detectors.davac.forecaster import Forecaster
from flightsift.detectors.davac.scanner import flight_scores
from flightsift.detectors.shared.whole_flight import Form
from flightsift.detectors.shared.whole_flight.baseline import (
    TrainedOnFolds,
    WholeFlightBaseline,
    training_curve,
)
from flightsift.detectors.shared.whole_flight.folds import FOLDS, split
from flightsift.detectors.shared.whole_flight.layout import choose_layout
from flightsift.detectors.shared.whole_flight.limits import VIEWS, ErrorView, fit_limits
from flightsift.detectors.shared.whole_flight.regression import fit_regression
from flightsift.detectors.shared.whole_flight.settling import fit_settling, settling
from flightsift.detectors.shared.whole_flight.signals import Signals, context

# A brief spike is no changed relationship.
_VIEWS = [view for view in VIEWS if view != ErrorView(3)]
_PLOTTED_ROWS = 1500


def train(
    flights: Sequence[Signals],
    seed: int = 0,
    progress: Progress = lambda _: None,
    design: network.Design | None = None,
    form: Form = "default",
) -> TrainedOnFolds:
    """Train a baseline on normal flights, or raise NotScorableError.

    Any `form` but "published" gives the adapted one, whose length of training `design` sets.
    """
    form, layout = form if form == "published" else "adapted", choose_layout(flights)
    parts, steps = split(flights, layout, seed), (design or network.Design()).steps
    fit = published.fit if form == "published" else partial(network.fit, steps=steps)
    weights, curves = [], []
    for fold in range(FOLDS):
        fitted, losses = fit(parts.training(fold), seed + fold)
        weights.append(fitted | fit_regression(parts.training(fold)))
        curves.append(losses)
        progress((fold + 1) / FOLDS)
    errors = parts.held_out_errors([Forecaster([fold], form) for fold in weights])
    usual = np.maximum(np.nanmean(np.abs(np.concatenate(errors)), axis=0), layout.least_error)
    at_first = fit_settling(errors)
    errors = [np.where(context(layout.columns), np.nan, e / settling(e, at_first)) for e in errors]
    # The adapted form's edges are vectors, and the published form's are numbers.
    edges = [fold["graph"].reshape(-1, len(usual), len(usual)) for fold in weights]
    graph = np.linalg.norm(edges, axis=1).mean(axis=0)
    described = {
        "form": form,
        "settling": at_first.tolist(),
        "graph": graph.astype(float).round(4).tolist(),
        "curve": training_curve(curves),
        "usual_errors": usual.tolist(),
        "usual_score": max(float(np.median([flight_scores(e, usual).max() for e in errors])), 1),
    }
    limits = fit_limits(errors, layout.least_error, _VIEWS)
    rows = np.concatenate([piece[np.isfinite(piece).all(axis=1)] for piece in parts.pieces])
    normal = rows[np.random.default_rng(seed).permutation(len(rows))[:_PLOTTED_ROWS]]
    baseline = WholeFlightBaseline(layout, limits, described, weights, normal)
    return TrainedOnFolds(baseline, parts.of_flight, parts.used)
