"""A ridge regression of each parameter on all the other recorded ones.

Only the means and the covariance of its features are stored. From those it is solved exactly for
any set of blank parameters, so a dead probe does not stop the rest from being monitored.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.signal import lfilter

from flightsift.detectors.shared.whole_flight.baseline import Weights
from flightsift.detectors.shared.whole_flight.signals import bridged
from flightsift.recording import Array, Mask
from flightsift.recording.cleaning import runs

_MEAN, _COVARIANCE, _STRAY = "regression/mean", "regression/covariance", "regression/stray"
# Fading means of the past and of what follows, in steps. Temperatures follow their causes slowly.
_MEMORIES, _FORESIGHT = (4, 20, 100), 4
_PER_COLUMN = len(_MEMORIES) + 2
_RIDGE = 1e-3
# Any sensor may read this far off all flight, in scaled units, so the fit must not rely on one.
# With one or two flights, it cannot learn which others could serve instead, and allows less.
_STRAYS_IN_A_FLEET, _STRAYS_ALONE = 0.1, 0.03
_LONGEST_BRIDGED = 5
_MOST_PATTERNS = 16


def faded(values: Array, steps: int) -> Array:
    """Return each column's exponentially fading mean, with a time constant of `steps`."""
    return values[0] + lfilter([1 / steps], [1, 1 / steps - 1], values - values[0], axis=0)


def _features(values: Array) -> Array:
    """Return the features as [step, feature]: for each column, its value and its fading means."""
    filled = bridged(values)
    ahead = faded(filled[::-1], _FORESIGHT)[::-1]
    parts = [filled, ahead, *(faded(filled, steps) for steps in _MEMORIES)]
    return np.stack(parts, axis=2).reshape(len(values), -1)


def fit_regression(pieces: Sequence[Array], of_a_fleet: bool = True) -> Weights:
    """Return the regression's weights, from the steps of scaled flight that have every value."""
    total, products, count = np.zeros(()), np.zeros(()), 0
    for piece in pieces:
        rows = _features(piece)[np.isfinite(piece).all(axis=1)]
        total, products, count = total + rows.sum(0), products + rows.T @ rows, count + len(rows)
    mean = total / count
    stray = np.array([_STRAYS_IN_A_FLEET if of_a_fleet else _STRAYS_ALONE])
    return {_MEAN: mean, _COVARIANCE: products / count - np.outer(mean, mean), _STRAY: stray}


def unusable(values: Array) -> Mask:
    """Mark where a column cannot serve as an input.

    That is in a gap too long to bridge, and after the gap until the column's fading means have
    recovered.
    """
    flying = np.isfinite(values).any(axis=1)
    marked = np.zeros((flying.sum(), values.shape[1]), dtype=bool)
    for column, blank in enumerate(np.isnan(values[flying]).T):
        for start, end in runs(blank):
            if end - start > _LONGEST_BRIDGED or end - start == len(blank):
                marked[start : end + min(end - start, 2 * _MEMORIES[-1]), column] = True
    # Columns that flicker would need a solution for every step: judge them by longer blocks.
    block = 8
    while marked.any() and len(np.unique(np.packbits(marked, axis=1), axis=0)) > _MOST_PATTERNS:
        blocks = np.logical_or.reduceat(marked, np.arange(0, len(marked), block))
        marked, block = blocks.repeat(block, axis=0)[: len(marked)], 2 * block
    everywhere = np.ones(values.shape, dtype=bool)
    everywhere[flying] = marked
    return everywhere


@dataclass(frozen=True)
class _Solution:
    """Coefficients shaped [feature, column], and the variance that they leave in each column."""

    coefficients: Array
    variances: Array


class Regression:
    """The regression of one fold, or the average of several folds."""

    def __init__(self, weights: Sequence[Weights]) -> None:
        self.mean = np.mean([fold[_MEAN] for fold in weights], axis=0)
        self.covariance = np.mean([fold[_COVARIANCE] for fold in weights], axis=0)
        self.stray = float(weights[0][_STRAY][0])
        self._solution = lru_cache(maxsize=2 * _MOST_PATTERNS)(self._solve)

    def expected(self, values: Array) -> Array:
        """Return what each scaled value should be, even a blank one, or NaN if unknown."""
        centred, expected = _features(values) - self.mean, np.full_like(values, np.nan)
        for steps, solution in self._solutions(values):
            expected[steps] = centred[steps] @ solution.coefficients + self.mean[::_PER_COLUMN]
        return expected

    def widening(self, values: Array, least_error: Array) -> Array:
        """Return how many times the usual error each value may have, given the blank columns."""
        usual = self._solution((False,) * values.shape[1]).variances + least_error**2
        factors = np.ones_like(values)
        for steps, solution in self._solutions(values):
            factors[steps] = np.sqrt(np.maximum((solution.variances + least_error**2) / usual, 1))
        return factors

    def completed(self, values: Array) -> Array:
        """Return the values with each blank filled in, for a network that needs them all."""
        blank = np.isnan(values)
        partly = blank.any(axis=1) & ~blank.all(axis=1)
        return np.where(blank, self.expected(values), values) if partly.any() else values

    def _solutions(self, values: Array) -> Iterator[tuple[Mask, _Solution]]:
        marked = unusable(values)
        changes = np.flatnonzero((marked[1:] != marked[:-1]).any(axis=1)) + 1
        for pattern in np.unique(marked[[0, *changes]], axis=0):
            if not pattern.all():
                yield (marked == pattern).all(axis=1), self._solution(tuple(pattern.tolist()))

    def _solve(self, blank: tuple[bool, ...]) -> _Solution:
        """Regress each column on all the others that are not blank, with one matrix inverse."""
        used = np.flatnonzero(~np.repeat(blank, _PER_COLUMN))
        penalty = _RIDGE * np.eye(_PER_COLUMN) + self.stray**2
        penalties = np.kron(np.eye(len(used) // _PER_COLUMN), penalty)
        inverse = np.linalg.inv(self.covariance[np.ix_(used, used)] + penalties)
        coefficients = np.zeros((len(self.mean), len(blank)))
        coefficients[used] = inverse @ self.covariance[used, ::_PER_COLUMN]
        for place, column in enumerate(np.flatnonzero(np.logical_not(blank))):
            own = slice(place * _PER_COLUMN, (place + 1) * _PER_COLUMN)
            coefficients[used, column] = -np.linalg.solve(inverse[own, own], inverse[own])[0]
            coefficients[used[own], column] = 0
        residuals = np.eye(len(self.mean))[:, ::_PER_COLUMN] - coefficients
        return _Solution(coefficients, (residuals * (self.covariance @ residuals)).sum(axis=0))
