"""Divide the flights into three folds, so that each flight is held out of one model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.layout import (
    LEAST_STEPS_IN_A_FLIGHT,
    Layout,
    require_enough,
)
from flightsift.detectors.shared.whole_flight.limits import weighed_errors
from flightsift.detectors.shared.whole_flight.signals import Signals, bridged, frozen
from flightsift.recording import Array

FOLDS = 3


class Predictor(Protocol):
    def expected(self, values: Array) -> Array:
        """Return what each scaled value should be, given the others, or NaN if unknown."""


def with_frozen_replaced(values: Array, predictor: Predictor) -> Array:
    """Replace each column that never moves by its expected values.

    Left as it is, such a column would spoil what is expected of the others.
    """
    still = frozen(values) & np.isfinite(values)
    if not still.any():
        return values
    middling = np.where(still, 0.0, values)
    return np.where(still, bridged(predictor.expected(middling)), values)


@dataclass(frozen=True)
class FoldedFlights:
    """Pieces of scaled flight, and the fold that each is held out of.

    `used` numbers the flights that gave pieces. `of_flight` is each flight's fold, or None if it
    was not used whole.
    """

    pieces: list[Array]
    folds: list[int]
    of_flight: list[int | None]
    used: list[int]

    def training(self, fold: int) -> list[Array]:
        """Return the pieces that a fold's model learns from."""
        return [piece for piece, own in zip(self.pieces, self.folds, strict=True) if own != fold]

    def held_out_errors(self, predictors: Sequence[Predictor]) -> list[Array]:
        """Return each piece's errors under the fold's predictor that never saw it."""
        return [
            weighed_errors(piece, predictors[fold].expected(piece))
            for piece, fold in zip(self.pieces, self.folds, strict=True)
        ]


def split(flights: Sequence[Signals], layout: Layout, seed: int) -> FoldedFlights:
    """Scale the usable flights, and assign each to a fold at random.

    With fewer flights than folds, each flight is cut into thirds that stand in for flights.
    """
    usable = {}
    for index, flight in enumerate(flights):
        values = layout.read(flight)
        values[:, frozen(values)] = np.nan
        if _complete(values) >= LEAST_STEPS_IN_A_FLIGHT:
            usable[index] = values
    require_enough(sum(map(_complete, usable.values())), layout.rate_hz)
    if len(usable) < FOLDS:
        whole = [values[np.isfinite(values).all(axis=1)] for values in usable.values()]
        pieces = [piece for values in whole for piece in np.array_split(values, FOLDS)]
        thirds = [i % FOLDS for i in range(len(pieces))]
        return FoldedFlights(pieces, thirds, [None] * len(flights), list(usable))
    folds = (np.random.default_rng(seed).permutation(len(usable)) % FOLDS).tolist()
    by_flight = dict(zip(usable, folds, strict=True))
    of_flight = [by_flight.get(i) for i in range(len(flights))]
    return FoldedFlights(list(usable.values()), folds, of_flight, list(usable))


def _complete(values: Array) -> int:
    return int(np.isfinite(values).all(axis=1).sum())


def windows_of(pieces: Sequence[Array], steps: int) -> tuple[Array, np.ndarray]:
    """Return every window of `steps` over the pieces, and the indices of those with no gap.

    The windows are a view shaped [window, column, step].
    """
    gap = np.full((1, pieces[0].shape[1]), np.nan)
    joined = np.concatenate([part for piece in pieces for part in (piece, gap)])
    gaps = np.concatenate([[0], np.cumsum(~np.isfinite(joined).all(axis=1))])
    starts = np.flatnonzero(gaps[steps:] == gaps[:-steps])
    if not len(starts):
        raise NotScorableError("the flights have too many gaps to learn from")
    return np.lib.stride_tricks.sliding_window_view(joined, steps, axis=0), starts
