"""Find a split: one engine's reading that differs from the other engines' at like power.

The regression has one threshold for every power. Another engine is a closer reference, since
engines keep their ratio from idle to take-off.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from flightsift.detectors.shared.whole_flight import engines
from flightsift.detectors.shared.whole_flight.excursions import find_excursions
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.limits import ErrorView, Limits, medians, sustained
from flightsift.detectors.shared.whole_flight.regression import Regression
from flightsift.detectors.shared.whole_flight.signals import bridged
from flightsift.detectors.stc.isolation import IsolatedFault
from flightsift.recording import Array

# Temperatures are left to the regression: mixture and cowl flaps part them on sound engines.
_COMPARED = (*engines.FUEL, "oil_pressure")
_VIEWS = [ErrorView(301, "error")]
_LEAST_SPLIT = 0.09
_MARGIN = 1.5
# Near idle, sound engines differ by a tenth. This is a share of the top of the normal range.
_IDLE_BELOW = 0.3
# By key: the usual logarithm of a column's ratio to its twins, and the most that it may stray.
Splits = dict[str, Sequence[float]]


def _log_ratios(layout: Layout, values: Array) -> Array:
    """Return the log of each reading over its twins' median, or NaN where none compares."""
    ratios = np.full_like(values, np.nan)
    alike = engines.at_like_power(layout, values) & ~engines.on_unequal_power(layout, values)
    for columns in engines.twins(layout, _COMPARED):
        read = engines.readings(layout, values, columns)
        working = read.max(axis=1) > _IDLE_BELOW * layout.high[columns].max()
        steps = alike & working & (read.min(axis=1) > 0)
        logs = np.log(read[steps])
        for place, column in enumerate(columns):
            ratios[steps, column] = logs[:, place] - np.median(np.delete(logs, place, 1), axis=1)
    return ratios


def fit_splits(layout: Layout, pieces: Sequence[Array]) -> Splits:
    """Learn each compared column's usual ratio to its twins, and how far that may stray.

    Medians over the flights are used, so that one flight with a split does not set the limit.
    """
    ratios = [_log_ratios(layout, piece) for piece in pieces]
    usual = medians(np.array([medians(each) for each in ratios]))
    worst = medians(np.array([np.fmax.reduce(sustained(r - usual, _VIEWS)[0]) for r in ratios]))
    return {
        key: [float(usual[column]), max(_MARGIN * float(worst[column]), _LEAST_SPLIT)]
        for column, key in enumerate(layout.keys)
        if np.isfinite(usual[column])
    }


def find_splits(
    layout: Layout, splits: Splits, regression: Regression, values: Array
) -> Iterator[IsolatedFault]:
    """Yield a fault for each time that one engine's reading departs from the other engines'.

    Their reading is given as the expected one.
    """
    if not splits:
        return
    usual, allowed = np.array([splits.get(key, (np.nan, np.inf)) for key in layout.keys]).T
    limits, errors = Limits(_VIEWS, allowed[None], allowed), _log_ratios(layout, values) - usual
    ratios = limits.ratios(errors)
    excursions = find_excursions(errors, ratios, limits)
    for columns in engines.twins(layout, _COMPARED):
        own = [excursion for excursion in excursions if excursion.column in columns]
        for excursion in own:
            column, steps = excursion.column, excursion.steps
            # Of two engines, each is as far from the other. The rest of the aircraft decides.
            if len(columns) == 2 and column != _odd_one(regression, values, columns, steps, errors):
                continue
            split = bridged(errors[:, [column]])[:, 0]
            twin_like = layout.unscaled(values[:, column], column) * np.exp(-split)
            expected = layout.scaled(twin_like[:, None])[:, column]
            yield IsolatedFault(excursion, expected, ratios[:, column], columns)


def _odd_one(
    regression: Regression, values: Array, pair: list[int], steps: np.ndarray, splits: Array
) -> int:
    """Return the column of a split pair that the rest of the parameters contradict more."""
    hidden = values.copy()
    hidden[:, pair] = np.nan
    errors = (values - regression.expected(hidden))[:, pair]
    elsewhere = np.delete(errors, steps, axis=0)
    if np.isfinite(elsewhere).all(axis=1).sum() > _VIEWS[0].steps:
        errors -= medians(elsewhere)
    return pair[int(np.argmax(medians(errors[steps]) * np.sign(medians(splits[steps][:, pair]))))]
