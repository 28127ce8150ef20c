"""Train a baseline on normal flights."""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from flightsift.detectors.contract import Progress
from flightsift.detectors.shared.whole_flight import Form
from flightsift.detectors.shared.whole_flight.baseline import (
    TrainedOnFolds,
    WholeFlightBaseline,
    training_curve,
)
from flightsift.detectors.shared.whole_flight.engines import on_unequal_power
from flightsift.detectors.shared.whole_flight.folds import FOLDS, split
from flightsift.detectors.shared.whole_flight.layout import choose_layout
from flightsift.detectors.shared.whole_flight.limits import fit_limits
from flightsift.detectors.shared.whole_flight.regression import fit_regression
from flightsift.detectors.shared.whole_flight.settling import fit_settling, settling
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.detectors.stc.groups import groups_by_mic, mic_matrix
from flightsift.detectors.stc.scanner import reconstructor
from flightsift.detectors.stc.splits import fit_splits


def train(
    flights: Sequence[Signals],
    seed: int = 0,
    monitored: Collection[str] | None = None,
    progress: Progress = lambda _: None,
    steps: int | None = None,
    form: Form = "default",
) -> TrainedOnFolds:
    """Train a baseline of one form on normal flights, or raise NotScorableError.

    `monitored` replaces the default parameters. `steps` is a number of batches for each autoencoder
    to take in place of its full schedule.
    """
    form = "plain" if form == "default" else form
    layout = choose_layout(flights, monitored or ())
    parts = split(flights, layout, seed)
    for piece in parts.pieces:
        piece[on_unequal_power(layout, piece)] = np.nan
    mics = mic_matrix(parts.pieces, layout, seed, with_rates=form != "published")
    design: dict[str, Any] = {
        "form": form,
        "groups": [asdict(group) for group in groups_by_mic(mics, layout, monitored)],
        "splits": fit_splits(layout, parts.pieces),
        "mic": mics.tolist(),
    }
    weights = [fit_regression(parts.training(f), len(parts.used) >= FOLDS) for f in range(FOLDS)]
    curves = []
    for fold in range(FOLDS):
        untrained = reconstructor(design, [weights[fold]], layout.rate_hz)
        for fitted, losses in untrained.fit(parts.training(fold), steps, seed + fold):
            weights[fold] |= fitted
            curves.append(losses)
        progress((fold + 1) / FOLDS)
    errors = parts.held_out_errors([reconstructor(design, [w], layout.rate_hz) for w in weights])
    at_first = fit_settling(errors)
    design |= {"settling": at_first.tolist(), "curve": training_curve(curves)}
    limits = fit_limits([each / settling(each, at_first) for each in errors], layout.least_error)
    baseline = WholeFlightBaseline(layout, limits, design, weights, np.empty(0))
    return TrainedOnFolds(baseline, parts.of_flight, parts.used)
