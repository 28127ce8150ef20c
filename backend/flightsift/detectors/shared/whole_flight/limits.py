"""Thresholds on errors, set so that a held-out normal flight seldom crosses any of them.

An error is watched through running medians of several lengths. A brief error must be large, and a
lasting one need not be. Each held-out flight gives only its worst value of each median, so a long
flight is not flagged for its length.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import median_filter

from flightsift.recording import Array

_LEAST_MARGIN = 1.5
_OFFSET_MARGIN = 2.5
_OPENING = 0.5
_DOUBT = 2.0
_CAP = 4.0
_LASTING_FLOOR = 0.75
_LEAST_WINDOWS = 3
# In scaled units, in which the normal range ends at 2.
_FAMILIAR = 1.75
_UNFAMILIAR_DISCOUNT = 3.0
PROBABLE_FROM = 1.4


@dataclass(frozen=True)
class ErrorView:
    """A running median over `steps`, through which an error is watched.

    It is `of` the error's size, or of the signed error. A "leap" is the change from one median to
    the next, which shows a sudden failure.
    """

    steps: int
    of: Literal["size", "error", "leap"] = "size"


_MIDDLE, _LASTING = ErrorView(31), ErrorView(151, "error")
VIEWS = (ErrorView(3, "leap"), ErrorView(3), _MIDDLE, _LASTING, ErrorView(451, "error"))


def weighed_errors(values: Array, expected: Array) -> Array:
    """Return the values less the expected ones, discounted at the ends of the normal range.

    Where both lie at the same far end, the aircraft is at an extreme that the model has hardly
    seen.
    """
    beyond = np.maximum(np.minimum(np.abs(values), np.abs(expected)) - _FAMILIAR, 0)
    return (values - expected) / (1 + _UNFAMILIAR_DISCOUNT * beyond * (values * expected > 0))


def sustained(errors: Array, views: Sequence[ErrorView]) -> Array:
    """Return the size of errors [step, column] in each view, shaped [view, step, column]."""
    sizes = np.full((len(views), *errors.shape), np.nan)
    for column, series in enumerate(errors.T):
        known = np.isfinite(series)
        for number, view in enumerate(views if known.any() else ()):
            values = np.abs(series[known]) if view.of == "size" else series[known]
            padded = np.pad(values, view.steps // 2)
            running = median_filter(padded, view.steps)
            sizes[number, known, column] = running[view.steps // 2 :][: len(values)]
            if view.of == "leap":
                sizes[number, :, column] = _leaps(sizes[number, :, column], view.steps)
    return np.abs(sizes)


def _leaps(running: Array, steps: int) -> Array:
    """Return the leaps of a running median, each on the side where the error is larger."""
    padded = np.pad(running, steps, constant_values=np.nan)
    sides = np.stack([padded[: -2 * steps], padded[2 * steps :]])
    leaps = np.where(np.abs(running) > np.abs(sides), np.abs(running - sides), 0).max(axis=0)
    return np.where(np.isfinite(running), leaps, np.nan)


@dataclass(frozen=True)
class Limits:
    """`thresholds` is shaped [view, column], in scaled units; infinite for a column not judged.

    `allowance` is how far off each column may be all flight, as aircraft and days differ.
    """

    views: list[ErrorView]
    thresholds: Array
    allowance: Array

    def ratios(self, errors: Array) -> Array:
        """Return each error as a multiple of its threshold, in the view where that is highest."""
        ratios = np.fmax.reduce(sustained(errors, self.views) / self.thresholds[:, None])
        return np.where(np.isfinite(self.thresholds[0]), ratios, np.nan)

    def judge(self, errors: Array) -> tuple[Array, Array]:
        """Return each column's allowed offset on this flight, and the ratios of what is left.

        A column that is off by more than its allowance from the start gets no offset. Its whole
        error counts.
        """
        offsets = _offsets(errors, self.allowance)
        ratios = self.ratios(errors - offsets)
        overall = np.minimum(np.abs(medians(errors)), np.abs(medians(errors, _OPENING)))
        for column in np.flatnonzero(overall > self.allowance):
            off = sustained(errors[:, [column]], [_LASTING])[0, :, 0] > overall[column] / 2
            least = overall[column] / self.allowance[column]
            ratios[off, column], offsets[column] = np.maximum(ratios[off, column], least), 0
        return offsets, ratios


def medians(errors: Array, share: float = 1.0) -> Array:
    """Return each column's median over the first `share` of its known values."""
    known = [column[np.isfinite(column)] for column in errors.T]
    return np.array([np.median(k[: int(share * len(k)) + 1]) if len(k) else np.nan for k in known])


def _offsets(errors: Array, allowance: Array) -> Array:
    """Return the part of each column's error that is put down to this aircraft and day.

    It is taken from the flight's first half, so that a later drift counts in full.
    """
    opening = medians(errors, _OPENING)
    offsets = np.where(np.abs(opening) <= allowance, opening, medians(errors))
    return np.nan_to_num(np.clip(offsets, -allowance, allowance))


def fit_limits(
    errors: Sequence[Array], least_error: Array, views: Sequence[ErrorView] = VIEWS
) -> Limits:
    """Set thresholds and allowances from each held-out flight's errors.

    A threshold is a margin times a flight's usual worst error. Each view has one margin for all
    parameters, which nine in ten flights stay within.
    """
    steps = np.median([np.isfinite(e).any(axis=1).sum() for e in errors])
    views = [v for v in views if v.steps <= max(steps / _LEAST_WINDOWS, _MIDDLE.steps)]
    # The fewer flights set what is usual, the farther a new one may stray from it.
    doubt = 1 + _DOUBT / len(errors)
    openings = np.abs([medians(e, _OPENING) for e in errors])
    allowance = np.maximum(doubt * _OFFSET_MARGIN * _usual(openings, np.zeros(1)), 2 * least_error)
    worst = np.array(
        [np.fmax.reduce(sustained(e - _offsets(e, allowance), views), axis=1) for e in errors]
    )
    usual = _usual(worst, least_error)
    scores = np.fmax.reduce(_capped(worst).filled(np.nan) / usual, axis=2)
    margins = np.maximum(np.nanpercentile(scores, 90, axis=0), _LEAST_MARGIN)
    thresholds = doubt * margins[:, None] * usual
    # A long manoeuvre that no held-out flight happened to fly must not pass for a lasting fault.
    for number, view in enumerate(views):
        if view.steps > _MIDDLE.steps:
            share = _LASTING_FLOOR * np.sqrt(_MIDDLE.steps / view.steps)
            floor = share * thresholds[views.index(_MIDDLE)]
            thresholds[number] = np.maximum(thresholds[number], floor)
    return Limits(views, thresholds, allowance)


def _capped(worst: Array) -> np.ma.MaskedArray:
    """Cap each flight's worst error at a few times the median, in case it holds a fault."""
    masked = np.ma.masked_invalid(worst)
    return np.ma.minimum(masked, _CAP * np.ma.median(masked, axis=0))


def _usual(worst: Array, least_error: Array) -> Array:
    """Return the root mean square of the flights' worst errors, or the least error if larger."""
    return np.maximum(np.ma.sqrt((_capped(worst) ** 2).mean(axis=0)).filled(np.inf), least_error)
