"""The strip of a whole flight that heads each of its pages. It is plain SVG and links."""

from dataclasses import dataclass

import numpy as np

from flightsift.recording import Array, Parameter
from flightsift.recording.cleaning import runs
from flightsift.segmentation.path.smoothing import LONGEST_DROPOUT_S
from flightsift.server.archive.flights.models import Flight

# The SVG's own units.
WIDTH, HEIGHT = 500, 100
_TICKS_S = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)
_MOST_TICKS = 8
_LEAST_GROUND = 0.06


@dataclass(frozen=True)
class Strip:
    """A flight's profile. `shape` is an SVG path of the altitude or, failing that, of a speed.

    `ground` is an SVG path of the terrain beneath it, where that is known.
    """

    start_s: float
    end_s: float
    shape: str
    caption: str
    ground: str = ""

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


def times_of(flight: Flight) -> Array:
    """Return the times at which a flight's strip is drawn."""
    return np.linspace(flight.start_s, flight.end_s, WIDTH + 1)


def strip_of(flight: Flight, parameter: Parameter | None, ground_ft: Array | None = None) -> Strip:
    """Return a flight's strip, drawn from a parameter. It is blank if there are no samples.

    `ground_ft` is what the altitude would read on the ground at each of the strip's times.
    """
    times = times_of(flight)
    values = parameter.at(times, LONGEST_DROPOUT_S) if parameter else times * np.nan
    if not (parameter and np.isfinite(values).any()):
        return Strip(flight.start_s, flight.end_s, "", "")
    low, high = np.nanmin(values), np.nanmax(values)
    what = "Altitude" if parameter.unit == "ft" else "Speed"
    what = "Pressure altitude" if parameter.name == "altitude_pressure" else what
    caption = f"{what} {low:,.0f} to {high:,.0f} {parameter.unit}"
    if ground_ft is None or parameter.unit != "ft" or np.isnan(ground_ft).all():
        return Strip(flight.start_s, flight.end_s, _shape(values, low, high), caption)
    # Even the lowest ground has some thickness, to tell it from ground that is not known.
    low = min(low, np.nanmin(ground_ft)) - (high - low) * _LEAST_GROUND
    shape, ground = (_shape(each, low, high) for each in (values, np.minimum(ground_ft, high)))
    return Strip(flight.start_s, flight.end_s, shape, f"{caption}, and the ground", ground)


def _shape(values: Array, low: float, high: float) -> str:
    """Return the SVG path of the area under some values."""
    heights = (HEIGHT - 2) * (high - values) / max(high - low, 1)
    return "".join(
        f"M{a} {HEIGHT}{''.join(f'L{x} {heights[x]:.0f}' for x in range(a, b))}V{HEIGHT}"
        for a, b in runs(np.isfinite(values))
    )
