"""A runway direction, and positions measured along and across it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import Geod

GEOD = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Runway:
    """One direction of a runway, with its origin at the start of the pavement.

    Where the runway list has no coordinates, `surveyed` is False: the origin is then the point of
    touchdown and the course is the aircraft's own track.
    """

    name: str | None
    latitude: float
    longitude: float
    course_deg: float
    surveyed: bool = True
    length_m: float = 0.0
    width_m: float = 0.0
    displaced_m: float = 0.0
    elevation_ft: float | None = None
    far_elevation_ft: float | None = None

    def frame(self, latitude: Any, longitude: Any) -> tuple[Any, Any]:
        """Convert a position to metres along the runway and metres right of the centre line."""
        ones = np.ones_like(latitude, dtype=np.float64)
        bearing, _, distance = GEOD.inv(
            self.longitude * ones, self.latitude * ones, longitude * ones, latitude * ones
        )
        off_course = np.radians(bearing - self.course_deg)
        return distance * np.cos(off_course), distance * np.sin(off_course)

    def elevation_at(self, along_m: float) -> float | None:
        """Return the runway's elevation in feet, `along_m` from its start, or None if unknown."""
        if self.elevation_ft is None or self.far_elevation_ft is None:
            return self.elevation_ft
        ends = [self.elevation_ft, self.far_elevation_ft]
        return float(np.interp(along_m, [0, self.length_m], ends))

    def position(self, along_m: Any, across_m: Any) -> tuple[Any, Any]:
        """Convert metres along and across the runway to a latitude and longitude."""
        ones = np.ones_like(along_m, dtype=np.float64)
        bearing = self.course_deg + np.degrees(np.arctan2(across_m, along_m))
        longitude, latitude, _ = GEOD.fwd(
            self.longitude * ones, self.latitude * ones, bearing, np.hypot(along_m, across_m)
        )
        return latitude, longitude
