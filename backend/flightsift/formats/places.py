"""What the airport list says of a position: its elevation and its time zone."""

from functools import cache

import airportsdata
import numpy as np

from flightsift.recording import Array
from flightsift.recording.angles import wrap_180


@cache
def _airports() -> tuple[Array, Array, list[airportsdata.Airport]]:
    listed = list(airportsdata.load().values())
    return np.array([a["lat"] for a in listed]), np.array([a["lon"] for a in listed]), listed


def airport_within(
    latitude: float, longitude: float, degrees: float
) -> airportsdata.Airport | None:
    """Return the nearest airport, if it is within so many degrees of a great circle."""
    norths, easts, listed = _airports()
    apart = np.hypot(norths - latitude, wrap_180(easts - longitude) * np.cos(np.radians(latitude)))
    return listed[int(apart.argmin())] if apart.min() < degrees else None
