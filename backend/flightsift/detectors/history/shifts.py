"""Find steps and drifts across one aircraft's flights.

A flight gives one offset for each parameter: its median error against the value that the other
parameters predict. Power and conditions are thus allowed for, and the remaining offset belongs to
the aircraft.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flightsift.detectors import Finding, Lane
from flightsift.detectors.history import NAME
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.scan import is_of_the_flying, level_of
from flightsift.detectors.shared.whole_flight.signals import Column
from flightsift.recording import Array
from flightsift.recording.wording import format_amount

# A change must hold for this many flights, so that a single odd flight cannot cause a finding.
RUN = 3
_LEAST_EARLIER, _MOST_EARLIER = 3, 10
LEAST_FLIGHTS = _LEAST_EARLIER + RUN
_SCATTERS = 3.0
_LEAST_SHARE_OF_RANGE = 0.08
_HEAVIEST = 2.0
Offsets = Mapping[str, float]


@dataclass(frozen=True)
class Shift:
    """A step or drift: a parameter's offset moved by `size` from its `earlier` level.

    `threshold` is the least size that counts. `first`, `noticed` and `last` are indices into the
    aircraft's flights. A `repaired` shift lasted until a repair, and an `unmended` shift continued
    after a repair.
    """

    column: Column
    label: str
    earlier: float
    size: float
    threshold: float
    first: int
    noticed: int
    last: int
    gradual: bool
    ended: bool
    repaired: bool = False
    unmended: bool = False

    @property
    def ratio(self) -> float:
        return abs(self.size) / self.threshold

    @property
    def summary(self) -> str:
        side = "high" if self.size > 0 else "low"
        amount = f"{format_amount(self.size, self.column.unit)} {side}"
        flights = self.last - self.first + 1
        what = f"drifted to {amount} over" if self.gradual else f"stepped to {amount} for"
        if self.unmended:
            what = f"still read {amount} after its repair, for"
        since = ", and has since come back" * self.ended + ", until a repair" * self.repaired
        return (
            f"{self.label} {what} {flights} flights, against this aircraft's earlier ones at like "
            f"power and conditions{since}."
        )

    def finding(self, start_s: float, end_s: float) -> Finding:
        """Build the finding for this step or drift, on a flight from `start_s` to `end_s`."""
        return Finding(
            NAME,
            level_of(self.ratio),
            start_s,
            end_s,
            [self.column.source],
            self.summary,
            self.ratio,
            lane=Lane.DATA if is_of_the_flying(self.column.key) else Lane.MAINTENANCE,
            weight=round(min(self.ratio, _HEAVIEST), 3),
            quantities=[self.column.key] if self.column.quantity else [],
        )


def find_shifts(
    layout: Layout, flights: Sequence[Offsets], repairs: Mapping[str, Sequence[int]] | None = None
) -> list[Shift]:
    """Find the steps and drifts in the parameter offsets of an aircraft's flights, oldest first.

    All offsets must come from one baseline. A parameter that strays also moves the predictions of
    related parameters, so the largest shift is removed from the other parameters before they are
    judged.

    `repairs` gives, by parameter key, how many flights came before each repair. A parameter starts
    afresh at a repair, unless it still reads as wrong as before.
    """
    left = {
        column: np.array([each.get(key, np.nan) for each in flights])
        for column, key in enumerate(layout.keys)
    }
    found: list[Shift] = []

    def between_repairs(column: int) -> list[Shift]:
        return _shifts_between_repairs(
            layout, column, left[column], (repairs or {}).get(layout.keys[column], ())
        )

    def ratio(column: int) -> float:
        """Return a parameter's largest shift, as a multiple of its threshold.

        A step caused by a repair counts too: it is no fault, but still moves related parameters.
        """
        across = _shifts_between_repairs(layout, column, left[column], ()) if repairs else []
        return max((each.ratio for each in between_repairs(column) + across), default=0)

    while ratios := {column: largest for column in left if (largest := ratio(column))}:
        lead = max(ratios, key=ratios.__getitem__)
        found += between_repairs(lead)
        left = {
            column: _without_correlated(left[column], left[lead])
            for column in ratios
            if column != lead
        }
    return found


def _shifts_between_repairs(
    layout: Layout, column: int, offsets: Array, repairs: Sequence[int]
) -> list[Shift]:
    """Return one parameter's shifts in each stretch between its repairs."""
    known, found = np.isfinite(offsets), list[Shift]()
    if known.sum() < LEAST_FLIGHTS:
        return found
    threshold, standing = _threshold(layout, column, offsets[known]), None
    for number, (begin, end) in enumerate(pairwise([0, *sorted(repairs), len(offsets)])):
        places = begin + np.flatnonzero(known[begin:end])
        if len(places) >= RUN:
            shifts = list(_shifts(layout, column, places, offsets[places], threshold, standing))
            standing = shifts[-1] if shifts and not shifts[-1].ended else None
            repaired = number < len(repairs)
            found += [replace(each, repaired=repaired and each is standing) for each in shifts]
    return found


def _without_correlated(offsets: Array, lead: Array) -> Array:
    """Remove from `offsets` the part that correlates with another parameter's offsets, `lead`."""
    lead = np.nan_to_num(lead - np.nanmedian(lead))
    known = np.isfinite(offsets)
    slope = np.polyfit(lead[known], offsets[known], 1)[0] if np.ptp(lead[known]) else 0.0
    return np.asarray(offsets - slope * lead)


def _threshold(layout: Layout, column: int, values: Array) -> float:
    """Return the least change in a parameter's offset that counts as a shift.

    The scatter is measured between successive flights, without any steady drift and the largest
    jumps. The fleet's scatter would not do: it grows with any drift that the baseline was trained
    on.
    """
    steps = np.diff(values)
    sizes = np.sort(np.abs(steps - np.median(steps)))[: -max(len(steps) // 6, 1)]
    noticeable = 2 * layout.least_error[column] * layout.unit_size[column]
    material = _LEAST_SHARE_OF_RANGE * (layout.high - layout.low)[column]
    return float(max(_SCATTERS * np.sqrt(np.mean(sizes**2)), noticeable, material))


def _strays(run: Array, earlier: float, threshold: float) -> int:
    """Return the side, 1 or -1, to which a run of flights has left a level, or else 0."""
    side = int(np.sign(moved := np.median(run) - earlier))
    return side if abs(moved) > threshold and (side * (run - earlier)).min() > threshold / 2 else 0


def _shifts(
    layout: Layout,
    column: int,
    places: np.ndarray,
    values: Array,
    threshold: float,
    before_repair: Shift | None,
) -> Iterator[Shift]:
    """Yield one parameter's shifts in a stretch of flights with no repair.

    A shift lasts until a run of flights is back at the earlier level, however far it grows.
    """
    since, end = 0, LEAST_FLIGHTS
    of_the_first = [float(np.median(values[:count])) for count in range(1, _MOST_EARLIER + 1)]
    if (
        before_repair
        and _strays(values[:RUN], before_repair.earlier, threshold) * before_repair.size > 0
    ):
        end, of_the_first = RUN, [before_repair.earlier] * _MOST_EARLIER
    of_runs = np.median(sliding_window_view(values, RUN), axis=1)
    while end <= len(values):
        earlier = of_the_first[min(end - RUN, _MOST_EARLIER) - 1]
        moved = abs(of_runs[end - RUN] - earlier)
        if side := moved > threshold and _strays(values[end - RUN : end], earlier, threshold):
            away, unmended = side * (values - earlier), end == RUN
            back = sliding_window_view(away, RUN).max(axis=1)[end:] < threshold / 2
            stop = end + int(back.argmax()) if back.any() else len(values)
            first, size, gradual = (
                (0, float(np.median(away[:stop])), False)
                if unmended
                else _fit_step_or_ramp(away[since:stop], end - RUN - since)
            )
            about = layout.columns[column]
            yield Shift(
                about,
                about.label(layout.keys),
                earlier,
                float(side * max(size, moved)),
                threshold,
                first=int(places[since + first]),
                noticed=int(places[end - 1]),
                last=int(places[stop - 1]),
                gradual=gradual,
                ended=stop < len(values),
                unmended=unmended,
            )
            since, end = stop, stop + RUN
        end += 1


def _fit_step_or_ramp(away: Array, begun_by: int) -> tuple[int, float, bool]:
    """Fit a step and a ramp to a shift's offsets, from each possible first flight.

    Returns the best fit's first flight, its final size, and whether the fit is a ramp.
    """
    fits, flights = [], np.arange(len(away))
    for first in range(1, begun_by + 1):
        ramp = np.maximum(flights - first + 1, 0) / (len(away) - first)
        for gradual, shape in enumerate([np.sign(ramp), ramp]):
            slope, level = np.polyfit(shape, away, 1)
            misfit = np.abs(away - level - slope * shape).sum()
            fits.append((misfit, first, float(slope), bool(gradual)))
    return min(fits)[1:]
