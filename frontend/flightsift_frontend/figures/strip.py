"""The strip of a whole flight that heads each of its pages. It is plain SVG and links."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Parameter
from flightsift.recording.cleaning import runs
from flightsift.segmentation.track import LONGEST_DROPOUT_S
from flightsift.server.archive.flights.models import Flight

# The SVG's own units.
WIDTH, HEIGHT = 500, 100
_TICKS_S = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)
_MOST_TICKS = 8


@dataclass(frozen=True)
class Strip:
    """A flight's profile. `shape` is an SVG path of the altitude or, failing that, of a speed."""

    start_s: float
    end_s: float
    shape: str
    caption: str

    def at(self, seconds: float) -> float:
        """Return how far along the strip a time is, in per cent."""
        share = (seconds - self.start_s) / max(self.end_s - self.start_s, 1)
        return round(100 * min(max(share, 0), 1), 2)

    def span(self, start_s: float, end_s: float) -> str:
        """Return the CSS that places an element over a span of time on the strip."""
        return f"left:{self.at(start_s)}%;width:{self.at(end_s) - self.at(start_s):.2f}%"

    @property
    def ticks(self) -> list[float]:
        least_s = (self.end_s - self.start_s) / _MOST_TICKS
        step = next((each for each in _TICKS_S if each >= least_s), least_s)
        every = np.arange(self.start_s // step * step, self.end_s, step).tolist()
        return [each for each in every if 3 < self.at(each) < 97]


def strip_of(flight: Flight, parameter: Parameter | None) -> Strip:
    """Return a flight's strip, drawn from a parameter. It is blank if there are no samples."""
    times = np.linspace(flight.start_s, flight.end_s, WIDTH + 1)
    values = parameter.at(times, LONGEST_DROPOUT_S) if parameter else times * np.nan
    if not (parameter and np.isfinite(values).any()):
        return Strip(flight.start_s, flight.end_s, "", "")
    low, high = np.nanmin(values), np.nanmax(values)
    heights = (HEIGHT - 2) * (high - values) / max(high - low, 1)
    shape = "".join(
        f"M{a} {HEIGHT}{''.join(f'L{x} {heights[x]:.0f}' for x in range(a, b))}V{HEIGHT}"
        for a, b in runs(np.isfinite(values))
    )
    what = "Altitude" if parameter.unit == "ft" else "Speed"
    caption = f"{what} {low:,.0f} to {high:,.0f} {parameter.unit}"
    return Strip(flight.start_s, flight.end_s, shape, caption)
