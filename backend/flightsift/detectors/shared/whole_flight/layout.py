"""The parameters that a model is built on, and their scaling."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from flightsift.detectors.shared.whole_flight import NotScorableError
from flightsift.detectors.shared.whole_flight.signals import Column, Signals, frozen, lacking
from flightsift.recording import Array

MOST_COLUMNS = 100
LEAST_STEPS = 1000
LEAST_STEPS_IN_A_FLIGHT = 100
_LEAST_SHARE_OF_FLIGHTS = 0.8
_LEAST_SWINGS = 6
_LEAP = 0.8
# The normal range spans this many scaled units, which makes one about a standard deviation.
SPAN = 4.0
_LEAST_ERROR = 0.03


@dataclass(frozen=True)
class Layout:
    """A baseline's columns, with the `low` and `high` ends of each one's normal range.

    This is the min-max scaling of Yang and others (2023), equation 13. Its ends are percentiles, so
    that a glitch does not move them.
    """

    rate_hz: float
    columns: list[Column]
    low: Array
    high: Array

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    @property
    def unit_size(self) -> Array:
        return (self.high - self.low) / SPAN

    @property
    def least_error(self) -> Array:
        """Return each column's smallest error that means anything, in scaled units."""
        noticeable = [c.quantity.noticeable / 2 if c.quantity else 0.0 for c in self.columns]
        return np.maximum(noticeable / self.unit_size, _LEAST_ERROR)

    def scaled(self, values: Array) -> Array:
        """Convert every column from its own unit, so that its normal range is -2 to 2."""
        return (values - (self.low + self.high) / 2) / self.unit_size

    def unscaled(self, values: Array, column: int) -> Array:
        """Convert one column's scaled values back to its own unit."""
        return values * self.unit_size[column] + (self.low[column] + self.high[column]) / 2

    def read(self, signals: Signals) -> Array:
        """Return a flight's scaled values. A parameter recorded in another unit is blank."""
        units = {column.key: column.unit for column in signals.columns}
        values = signals.take(self.keys)
        for index, column in enumerate(self.columns):
            if column.unit and units.get(column.key) not in (None, column.unit):
                values[:, index] = np.nan
        return self.scaled(values)

    def require(self, signals: Signals) -> Array:
        """Return a flight's scaled values, or raise NotScorableError if they cannot be scored.

        The flight must be long enough, and at least half of the columns must be there and move.
        """
        if signals.flying.sum() < LEAST_STEPS_IN_A_FLIGHT:
            raise NotScorableError("the flight is too short")
        values = self.read(signals)
        absent = np.flatnonzero(lacking(values, signals.flying))
        missing = [self.columns[i].source for i in absent]
        if len(missing) > len(self.columns) / 2:
            more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
            named = ", ".join(missing[:5]) + more
            raise NotScorableError(f"the baseline needs {named}, which this flight lacks")
        if frozen(values).mean() > 0.5:
            raise NotScorableError("most of the flight's parameters never move")
        return values


def require_enough(steps: int, rate_hz: float) -> None:
    """Raise NotScorableError if these steps are too few to train on."""
    if steps < LEAST_STEPS:
        raise NotScorableError(
            f"training needs {LEAST_STEPS / rate_hz:,.0f} s of flight with every "
            f"parameter recorded, and there are {steps / rate_hz:,.0f} s"
        )


def choose_layout(flights: Sequence[Signals], wanted: Collection[str] = ()) -> Layout:
    """Choose the parameters that move in nearly every flight, and measure their normal ranges.

    The `wanted` ones are kept even if they show no pattern.
    """
    require_enough(sum(int(flight.flying.sum()) for flight in flights), flights[0].rate_hz)
    seen = {column.key: column for flight in reversed(flights) for column in flight.columns}
    keys = sorted(seen)
    taken = [flight.take(keys) for flight in flights]
    alive = [~lacking(v, f.flying) & ~frozen(v) for v, f in zip(taken, flights, strict=True)]
    columns, ranges = [], []
    for index in np.flatnonzero(np.mean(alive, axis=0) >= _LEAST_SHARE_OF_FLIGHTS):
        column = seen[keys[index]]
        series = [v[:, index] for v, ok in zip(taken, alive, strict=True) if ok[index]]
        low, high = np.nanpercentile(np.concatenate(series), [0.5, 99.5])
        if high > low and (column.quantity or column.key in wanted or _has_a_pattern(series)):
            columns.append(column)
            ranges.append((low, high))
    if len(columns) < 2:
        raise NotScorableError("the flights have fewer than two parameters that move")
    if {column.key for column in columns} <= {"ground_speed", "vertical_speed"}:
        raise NotScorableError("the flights are tracks, whose speeds do not follow from each other")
    if len(columns) > MOST_COLUMNS:
        raise NotScorableError(
            f"the flights have {len(columns)} parameters, and the limit is {MOST_COLUMNS}"
        )
    return Layout(flights[0].rate_hz, columns, *np.array(ranges).T)


def _has_a_pattern(series: list[Array]) -> bool:
    """Whether an unknown parameter swings smoothly through its range, and so can be modelled.

    A clock, a counter, a heading, a switch and a very slow signal all fail this test.
    """
    series = [values[np.isfinite(values)] for values in series]
    span = np.ptp(np.concatenate(series))
    if np.mean([(np.abs(v[2:] - v[:-2]) > _LEAP * span).any() for v in series]) > 0.5:
        return False
    steps = np.concatenate([np.diff(values) for values in series])
    if min((steps > 0).sum(), (steps < 0).sum()) < 0.02 * (steps != 0).sum():
        return False
    low, high = np.percentile(np.concatenate(series), [5, 95])
    middle, margin = np.median(np.concatenate(series)), (high - low) / 8
    sides = [np.sign(v - middle)[np.abs(v - middle) > margin] for v in series]
    return sum(int(np.count_nonzero(np.diff(side))) for side in sides) >= _LEAST_SWINGS
