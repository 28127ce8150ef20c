"""Train a baseline on normal flights."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict

import numpy as np

from flightsift.detectors.shared.whole_flight import Form
from flightsift.detectors.shared.whole_flight.baseline import (
    TrainedOnFolds,
    Weights,
    WholeFlightBaseline,
)
from flightsift.detectors.shared.whole_flight.curve import training_curve
from flightsift.detectors.shared.whole_flight.engines import on_unequal_power
from flightsift.detectors.shared.whole_flight.folds import FOLDS, Progress, split
from flightsift.detectors.shared.whole_flight.layout import choose_layout
from flightsift.detectors.shared.whole_flight.limits import fit_limits
from flightsift.detectors.shared.whole_flight.regression import Regression, fit_regression
from flightsift.detectors.shared.whole_flight.settling import fit_settling, settling
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift.detectors.stc import network, published
from flightsift.detectors.stc.groups import Group, groups_by_mic, mic_matrix, smoothed
from flightsift.detectors.stc.splits import fit_splits
from flightsift.recording import Array

STEPS = 120
BEST_FORM: Form = "plain"
# The paper's one autoencoder takes about as many steps as the adapted form's many do together.
_PUBLISHED_STEPS_FACTOR = 15
# Some of a fold's weights, and the loss at each step of their training.
Fitted = tuple[Weights, list[float]]


def train(
    flights: Sequence[Signals],
    seed: int = 0,
    monitored: Collection[str] | None = None,
    progress: Progress = lambda _: None,
    steps: int = STEPS,
    form: Form = "default",
) -> TrainedOnFolds:
    """`monitored` replaces the default parameters. Raises NotScorableError with the reason.

    The plain `form` is the regression alone. The adapted one adds an autoencoder for each monitored
    parameter, which learns in `steps` steps what the regression misses.
    """
    form = BEST_FORM if form == "default" else form
    layout = choose_layout(flights, monitored or ())
    parts = split(flights, layout, seed)
    for piece in parts.pieces:
        piece[on_unequal_power(layout, piece)] = np.nan
    mics = mic_matrix(parts.pieces, layout, seed)
    groups = groups_by_mic(mics, layout, monitored)
    weights = [fit_regression(parts.training(f), len(parts.used) >= FOLDS) for f in range(FOLDS)]
    curves = []
    for fold in range(FOLDS) if form != "plain" else ():
        pieces = [(piece, smoothed(piece, layout.rate_hz)) for piece in parts.training(fold)]
        if form == "published":
            networks = _as_published(pieces, groups, steps, seed + fold)
        else:
            networks = _adapted(pieces, groups, Regression([weights[fold]]), steps, seed + fold)
        for fitted, losses in networks:
            weights[fold] |= fitted
            curves.append(losses)
        progress((fold + 1) / FOLDS)
    kind = published.model_class(form)
    errors = parts.held_out_errors([kind(groups, [fold], layout.rate_hz) for fold in weights])
    at_first = fit_settling(errors)
    errors = [each / settling(each, at_first) for each in errors]
    design = {
        "form": form,
        "settling": at_first.tolist(),
        "groups": [asdict(group) for group in groups],
        "splits": fit_splits(layout, parts.pieces),
        "mic": mics.tolist(),
        "curve": training_curve(curves),
    }
    limits = fit_limits(errors, layout.least_error)
    return TrainedOnFolds(
        WholeFlightBaseline(layout, limits, design, weights, np.empty(0)),
        parts.of_flight,
        parts.used,
    )


def _adapted(
    pieces: Sequence[tuple[Array, Array]],
    groups: Sequence[Group],
    regression: Regression,
    steps: int,
    seed: int,
) -> Iterator[Fitted]:
    """A mere input needs only to be ruled in or out, and the regression does that."""
    missed = [(raw - regression.expected(raw), smooth) for raw, smooth in pieces]
    for group in (group for group in groups if group.monitored):
        losses: list[float] = []
        fitted = network.fit(examples(missed, group), steps, seed, losses)
        yield {f"{group.target}/{name}": array for name, array in fitted.items()}, losses


def _as_published(
    pieces: Sequence[tuple[Array, Array]], groups: Sequence[Group], steps: int, seed: int
) -> Iterator[Fitted]:
    columns = published.subset(groups)
    inputs = [np.where(np.isfinite(raw), smooth, np.nan)[:, columns] for raw, smooth in pieces]
    losses: list[float] = []
    yield published.fit(inputs, steps * _PUBLISHED_STEPS_FACTOR, seed, losses), losses


def examples(pieces: Sequence[tuple[Array, Array]], group: Group) -> list[network.Example]:
    """From each piece as it is to be rebuilt, and as smoothed."""
    return [
        network.Example(
            smooth[:, group.related],
            np.where(np.isfinite(raw[:, group.related]).all(axis=1), raw[:, group.target], np.nan),
        )
        for raw, smooth in pieces
    ]
