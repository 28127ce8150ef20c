"""Train a baseline on normal flights."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from flightsift.detectors.davac import network
from flightsift.detectors.davac.detector import flight_scores
from flightsift.detectors.davac.network import Design, Model
from flightsift.detectors.whole_flight.baseline import Trained, WholeFlightBaseline, sample_rows
from flightsift.detectors.whole_flight.folds import FOLDS, Progress, split
from flightsift.detectors.whole_flight.layout import choose_layout
from flightsift.detectors.whole_flight.limits import VIEWS, View, fit_limits
from flightsift.detectors.whole_flight.signals import Signals, context

# A brief spike is no changed relationship.
_VIEWS = [view for view in VIEWS if view != View(3)]
_PLOTTED_ROWS = 1500


def train(
    flights: Sequence[Signals],
    seed: int = 0,
    progress: Progress = lambda _: None,
    design: Design | None = None,
) -> Trained:
    """Raises NotScorableError with the reason."""
    design, layout = design or Design(), choose_layout(flights)
    parts = split(flights, layout, seed)
    weights = []
    for fold in range(FOLDS):

        def report(share: float, done: int = fold) -> None:
            progress((done + share) / FOLDS)

        weights.append(network.fit(parts.training(fold), design, seed + fold, report))
    errors = parts.held_out_errors([Model([fold], design) for fold in weights])
    usual = np.maximum(np.nanmean(np.abs(np.concatenate(errors)), axis=0), layout.least_error)
    errors = [np.where(context(layout.columns), np.nan, e) for e in errors]
    described = {
        "network": asdict(design),
        "usual_errors": usual.tolist(),
        "usual_score": max(float(np.median([flight_scores(e, usual).max() for e in errors])), 1),
    }
    limits = fit_limits(errors, layout.least_error, _VIEWS)
    normal = sample_rows(parts.pieces, _PLOTTED_ROWS, seed)
    return Trained(
        WholeFlightBaseline(layout, limits, described, weights, normal), parts.of_flight, parts.used
    )
