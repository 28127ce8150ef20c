"""Find steps and drifts across one aircraft's flights.

A flight gives one offset for each parameter: its median error against what the others imply. Power
and conditions are thus allowed for, and what is left belongs to the aircraft.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flightsift.detectors import ACROSS_FLIGHTS, Finding, Lane
from flightsift.detectors.whole_flight.layout import Layout
from flightsift.detectors.whole_flight.scan import is_of_the_flying, level_of
from flightsift.detectors.whole_flight.signals import Column
from flightsift.detectors.wording import format_amount
from flightsift.recording import Array

# A change must hold for this many flights, so that no one odd flight makes it.
RUN = 3
_LEAST_EARLIER, _MOST_EARLIER = 3, 10
LEAST_FLIGHTS = _LEAST_EARLIER + RUN
_SCATTERS = 3.0
_LEAST_SHARE_OF_RANGE = 0.08
_HEAVIEST = 2.0
Offsets = Mapping[str, float]


@dataclass(frozen=True)
class Shift:
    """A parameter that left its `earlier` offset by `size`, where `threshold` is the least that
    counts. `first`, `noticed` and `last` are places among the aircraft's flights."""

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

    @property
    def ratio(self) -> float:
        return abs(self.size) / self.threshold

    @property
    def summary(self) -> str:
        side = "high" if self.size > 0 else "low"
        amount = f"{format_amount(self.size, self.column.unit)} {side}"
        flights = self.last - self.first + 1
        what = f"drifted to {amount} over" if self.gradual else f"stepped to {amount} for"
        return (
            f"{self.label} {what} {flights} flights, against this aircraft's earlier ones at like "
            f"power and conditions{', and has since come back' * self.ended}."
        )

    def finding(self, start_s: float, end_s: float) -> Finding:
        """For the flight on which it was noticed, which spans these times."""
        return Finding(
            ACROSS_FLIGHTS,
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


def find_shifts(layout: Layout, flights: Sequence[Offsets]) -> list[Shift]:
    """From the offsets that one baseline found in an aircraft's flights, oldest first.

    A parameter that strays also moves what is expected of its partners. So the largest shift is
    taken out of the other parameters before they are judged.
    """
    left = {
        column: np.array([each.get(key, np.nan) for each in flights])
        for column, key in enumerate(layout.keys)
    }
    found: list[Shift] = []
    while shifts := {c: some for c in left if (some := list(_shifts(layout, c, left[c])))}:
        lead = max(shifts, key=lambda column: max(each.ratio for each in shifts[column]))
        found += shifts.pop(lead)
        left = {column: _without(left[column], left[lead]) for column in shifts}
    return found


def _without(offsets: Array, lead: Array) -> Array:
    """Less the part that goes with another parameter's offsets."""
    lead = np.nan_to_num(lead - np.nanmedian(lead))
    known = np.isfinite(offsets)
    slope = np.polyfit(lead[known], offsets[known], 1)[0] if np.ptp(lead[known]) else 0.0
    return np.asarray(offsets - slope * lead)


def _threshold(layout: Layout, column: int, values: Array) -> float:
    """The scatter is read from one flight to the next, less any steady drift and the largest leaps.

    The fleet's own would not do: it grows with the very drift that its baseline has learned from.
    """
    steps = np.diff(values)
    sizes = np.sort(np.abs(steps - np.median(steps)))[: -max(len(steps) // 6, 1)]
    noticeable = 2 * layout.least_error[column] * layout.unit_size[column]
    material = _LEAST_SHARE_OF_RANGE * (layout.high - layout.low)[column]
    return float(max(_SCATTERS * np.sqrt(np.mean(sizes**2)), noticeable, material))


def _shifts(layout: Layout, column: int, offsets: Array) -> Iterator[Shift]:
    """One lasts until a run of flights has come back, however far it goes on meanwhile."""
    places = np.flatnonzero(np.isfinite(offsets))
    if len(values := offsets[places]) < LEAST_FLIGHTS:
        return
    threshold, since, end = _threshold(layout, column, values), 0, LEAST_FLIGHTS
    of_runs = np.median(sliding_window_view(values, RUN), axis=1)
    of_the_first = [float(np.median(values[:count])) for count in range(1, _MOST_EARLIER + 1)]
    while end <= len(values):
        earlier = of_the_first[min(end - RUN, _MOST_EARLIER) - 1]
        side = np.sign(moved := of_runs[end - RUN] - earlier)
        away = side * (values - earlier)
        if abs(moved) > threshold and away[end - RUN : end].min() > threshold / 2:
            back = sliding_window_view(away, RUN).max(axis=1)[end:] < threshold / 2
            stop = end + int(back.argmax()) if back.any() else len(values)
            first, size, gradual = _course(away[since:stop], end - RUN - since)
            about = layout.columns[column]
            yield Shift(
                about,
                about.label(layout.keys),
                earlier,
                float(side * max(size, abs(moved))),
                threshold,
                first=int(places[since + first]),
                noticed=int(places[end - 1]),
                last=int(places[stop - 1]),
                gradual=gradual,
                ended=stop < len(values),
            )
            since, end = stop, stop + RUN
        end += 1


def _course(away: Array, begun_by: int) -> tuple[int, float, bool]:
    """Fit a step and a ramp from each possible start. Return the best one's first flight, its size
    at the end, and whether it is the ramp."""
    fits, flights = [], np.arange(len(away))
    for first in range(1, begun_by + 1):
        ramp = np.maximum(flights - first + 1, 0) / (len(away) - first)
        for gradual, shape in enumerate([np.sign(ramp), ramp]):
            slope, level = np.polyfit(shape, away, 1)
            misfit = np.abs(away - level - slope * shape).sum()
            fits.append((misfit, first, float(slope), bool(gradual)))
    return min(fits)[1:]
