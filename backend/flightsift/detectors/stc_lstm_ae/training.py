"""Train a baseline on normal flights."""

from collections.abc import Collection, Sequence
from dataclasses import asdict

import numpy as np

from flightsift.detectors.stc_lstm_ae import network
from flightsift.detectors.stc_lstm_ae.groups import Group, find_groups, smoothed
from flightsift.detectors.stc_lstm_ae.model import Model
from flightsift.detectors.whole_flight.baseline import Trained, Weights, WholeFlightBaseline
from flightsift.detectors.whole_flight.folds import FOLDS, Progress, split
from flightsift.detectors.whole_flight.layout import choose_layout
from flightsift.detectors.whole_flight.limits import fit_limits
from flightsift.detectors.whole_flight.signals import Signals
from flightsift.recording import Array

STEPS = 120


def train(
    flights: Sequence[Signals],
    seed: int = 0,
    monitored: Collection[str] | None = None,
    progress: Progress = lambda _: None,
    steps: int = STEPS,
) -> Trained:
    """`monitored` replaces the default parameters. Raises NotScorableError with the reason."""
    layout = choose_layout(flights, monitored or ())
    parts = split(flights, layout, seed)
    groups = find_groups(parts.pieces, layout, monitored, seed)
    weights: list[Weights] = []
    for fold in range(FOLDS):
        pieces = [(piece, smoothed(piece, layout.rate_hz)) for piece in parts.training(fold)]
        weights.append({})
        for number, group in enumerate(groups):
            # A mere input needs only to be ruled in or out, and the linear path does that.
            fitted = network.fit(examples(pieces, group), steps * group.monitored, seed + fold)
            weights[fold] |= {f"{group.target}/{name}": array for name, array in fitted.items()}
            progress((fold + (number + 1) / len(groups)) / FOLDS)
    errors = parts.held_out_errors([Model(groups, [fold], layout.rate_hz) for fold in weights])
    limits = fit_limits(errors, layout.least_error)
    design = {"groups": [asdict(group) for group in groups]}
    return Trained(
        WholeFlightBaseline(layout, limits, design, weights, np.empty(0)),
        parts.of_flight,
        parts.used,
    )


def examples(pieces: Sequence[tuple[Array, Array]], group: Group) -> list[network.Example]:
    """From each piece as recorded and as smoothed. The target stays as recorded."""
    return [
        network.Example(
            smooth[:, group.related],
            np.where(np.isfinite(raw[:, group.related]).all(axis=1), raw[:, group.target], np.nan),
        )
        for raw, smooth in pieces
    ]
