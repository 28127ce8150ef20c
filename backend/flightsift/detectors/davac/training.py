"""Train a baseline on normal flights."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from flightsift.detectors.davac import network
from flightsift.detectors.davac.network import Design, Forecaster
from flightsift.detectors.davac.scanner import flight_scores
from flightsift.detectors.shared.whole_flight import Form
from flightsift.detectors.shared.whole_flight.baseline import (
    TrainedOnFolds,
    WholeFlightBaseline,
    sample_rows,
)
from flightsift.detectors.shared.whole_flight.curve import training_curve
from flightsift.detectors.shared.whole_flight.folds import FOLDS, Progress, split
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
    design: Design | None = None,
    form: Form = "default",
) -> TrainedOnFolds:
    """The published `form` overrides the design. Raises NotScorableError with the reason."""
    design, layout = design or Design(), choose_layout(flights)
    if form == "published":
        design = replace(network.PUBLISHED, steps=design.steps)
    parts = split(flights, layout, seed)
    weights = []
    losses: list[list[float]] = [[] for _ in range(FOLDS)]
    for fold in range(FOLDS):

        def report(share: float, done: int = fold) -> None:
            progress((done + share) / FOLDS)

        pieces = parts.training(fold)
        fitted = network.fit(pieces, design, seed + fold, report, losses[fold])
        weights.append(fitted | fit_regression(pieces))
    errors = parts.held_out_errors([Forecaster([fold], design) for fold in weights])
    usual = np.maximum(np.nanmean(np.abs(np.concatenate(errors)), axis=0), layout.least_error)
    at_first = fit_settling(errors)
    errors = [np.where(context(layout.columns), np.nan, e / settling(e, at_first)) for e in errors]
    graph = np.mean([np.linalg.norm(fold["graph"], axis=0) for fold in weights], axis=0)
    described = {
        "form": "published" if form == "published" else "adapted",
        "settling": at_first.tolist(),
        "graph": graph.astype(float).round(4).tolist(),
        "curve": training_curve(losses),
        "network": asdict(design),
        "usual_errors": usual.tolist(),
        "usual_score": max(float(np.median([flight_scores(e, usual).max() for e in errors])), 1),
    }
    limits = fit_limits(errors, layout.least_error, _VIEWS)
    normal = sample_rows(parts.pieces, _PLOTTED_ROWS, seed)
    return TrainedOnFolds(
        WholeFlightBaseline(layout, limits, described, weights, normal), parts.of_flight, parts.used
    )
