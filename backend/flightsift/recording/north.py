"""Turn magnetic directions into true ones."""

from functools import cache

import numpy as np
from pygeomag import GeoMag

from flightsift.recording.angles import wrap_180
from flightsift.recording.model import Array, Recording

_MAGNETIC = ("heading", "track", "wind_direction_magnetic")
# The years that the World Magnetic Models cover. Outside them, the nearest one is extrapolated.
# An undated flight is put in their middle.
_YEARS = (2010, 2029)
_EVERY_S = 900


@cache
def _modelled(latitude: float, longitude: float, year: int) -> float:
    model = GeoMag(base_year=int(np.clip(year, *_YEARS)))
    return float(
        model.calculate(latitude, longitude, 0, year + 0.5, allow_date_outside_lifespan=True).d
    )


def variation_deg(recording: Recording, times: Array) -> Array:
    """Return the magnetic variation at each time, positive to the east, or NaN if unknown.

    The difference of the aircraft's true and magnetic headings is preferred, and then the World
    Magnetic Model. A logged variation is last: with a radio aid in use, Garmin logs that station's,
    which can be degrees out of date.
    """
    true, magnetic = recording.get("heading_true"), recording.get("heading")
    north, east = recording.get("latitude"), recording.get("longitude")
    at, found = times, np.full(len(times), np.nan)
    if true and magnetic:
        found = wrap_180(true.at(times) - magnetic.at(times))
    elif north and east:
        at = north.times[north.valid]
        at = at[np.unique(at // _EVERY_S, return_index=True)[1]]
        year = recording.start.year if recording.start else int(np.mean(_YEARS))
        places = zip(north.at(at).round(1).tolist(), east.at(at).round(1).tolist(), strict=True)
        found = np.array([_modelled(*p, year) if np.isfinite(sum(p)) else np.nan for p in places])
    elif logged := recording.get("magnetic_variation"):
        at, found = logged.times, logged.values
    known = np.isfinite(found)
    return np.interp(times, at[known], found[known]) if known.any() else times * np.nan


def from_true_north(recording: Recording, times: Array, *names: str) -> Array:
    """Return the first named direction that can be referred to true north, or else NaN."""
    for name in names:
        if direction := recording.get(name):
            turn = variation_deg(recording, times) if name in _MAGNETIC else 0
            if np.isfinite(degrees := (direction.at(times) + turn) % 360).any():
                return degrees
    return times * np.nan
