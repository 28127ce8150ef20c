"""Circles and arcs on the Earth, as the corners of an area's boundary."""

from math import ceil, sqrt

import numpy as np
from pyproj import Geod

from flightsift.recording.units import METRES_PER_NM

# A latitude and a longitude.
Position = tuple[float, float]

_EARTH = Geod(ellps="WGS84")
# How far the straight line between two corners may cut inside an arc.
_WITHIN_M = 15
LARGEST_RADIUS_NM = 500
# An arc whose radius changes by more than both of these has a mistyped end or centre.
_ENDS_DIFFER_BY, _ENDS_DIFFER_M = 0.2, 500


def arc(
    centre: Position, radius_nm: float, start_deg: float, end_deg: float, clockwise: bool
) -> list[Position]:
    """Return the corners of an arc between two true bearings. Equal bearings give a circle."""
    return _sweep(centre, (radius_nm * METRES_PER_NM,) * 2, (start_deg, end_deg), clockwise)


def circle(centre: Position, radius_nm: float) -> list[Position]:
    """Return the corners of a circle."""
    return arc(centre, radius_nm, 0, 0, clockwise=True)


def arc_between(
    centre: Position, start: Position, end: Position, clockwise: bool
) -> list[Position]:
    """Return the corners of an arc from one position to another.

    Published ends are seldom equally far from the centre, so the radius changes evenly on the way.
    """
    (first_deg, _, first_m), (last_deg, _, last_m) = (
        _EARTH.inv(*centre[::-1], *each[::-1]) for each in (start, end)
    )
    if abs(first_m - last_m) > max(_ENDS_DIFFER_BY * max(first_m, last_m), _ENDS_DIFFER_M):
        raise ValueError("the ends of an arc are not equally far from its centre")
    return _sweep(centre, (first_m, last_m), (first_deg, last_deg), clockwise)


def _sweep(
    centre: Position, radii_m: tuple[float, float], bearings: tuple[float, float], clockwise: bool
) -> list[Position]:
    if not (0 < max(radii_m) <= LARGEST_RADIUS_NM * METRES_PER_NM and np.isfinite(bearings).all()):
        raise ValueError(f"a radius must be more than 0 and at most {LARGEST_RADIUS_NM} nm")
    way = 1 if clockwise else -1
    turn_deg = (way * (bearings[1] - bearings[0])) % 360 or 360
    step_deg = min(np.degrees(sqrt(8 * _WITHIN_M / max(radii_m))), 10)
    shares = np.linspace(0, 1, ceil(turn_deg / step_deg) + 1)
    east, north, _ = _EARTH.fwd(
        np.full(len(shares), centre[1]),
        np.full(len(shares), centre[0]),
        bearings[0] + way * turn_deg * shares,
        np.interp(shares, [0, 1], radii_m),
    )
    return list(zip(north.tolist(), east.tolist(), strict=True))
