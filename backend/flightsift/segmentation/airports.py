"""Look up the airport and the runway that a position and a course belong to."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from flightsift.recording.angles import wrap_180
from flightsift.segmentation.airport_list import earth_points as earth_points
from flightsift.segmentation.airport_list import tables
from flightsift.segmentation.runway_frame import GEOD, Runway

_AIRPORT_RADIUS_M = 4000.0
_ALIGNED_DEG = 25.0
_BESIDE_M, _UNSURVEYED_M = 400.0, 2500.0
# Older navigation systems put a touchdown up to 80 m off the centre line.
_OFF_CENTRE_M = 150.0
_MOST_NEAR = 40
_AIRPORT = "code", "lat", "lon", "elevation"
_SIDES: Any = "left", "right"


@dataclass(frozen=True)
class Airport:
    code: str
    latitude: float
    longitude: float
    elevation_ft: float | None


@dataclass(frozen=True)
class Place:
    """The runway that an aircraft is on or approaching. `short_m` is the distance still to go."""

    airport: Airport
    runway: Runway
    elevation_ft: float | None
    short_m: float


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


class Airports:
    """The world's airports and runways. `runways_csv` replaces the bundled runway list."""

    def __init__(self, runways_csv: bytes | None = None) -> None:
        found = tables(runways_csv)
        self._airports = np.asarray(found["airports"])
        self._runways = found["runways"].view(np.recarray)
        self._owners = np.ascontiguousarray(self._runways.airport)
        points = earth_points(self._airports["lat"], self._airports["lon"])
        self._south_to_north = points[:, 2].argsort(kind="stable")
        self._points = points[self._south_to_north].T.copy()
        self._built: dict[str, list[tuple[Runway, bool]]] = {}

    def knows(self, code: str) -> bool:
        """Whether any airport has this code."""
        return bool(self._idents_of(code))

    def nearest(self, latitude: float, longitude: float) -> Airport | None:
        """Return the nearest airport within 4 km of a position, or None."""
        near = self._near(latitude, longitude, _AIRPORT_RADIUS_M)
        return near[0][1] if near else None

    def within(
        self, south: float, north: float, west: float, east: float, most: int, least_m: float = 0
    ) -> list[Airport]:
        """Return up to `most` airports in a box of latitude and longitude, the largest first.

        Size is the total length of open runway, and must reach `least_m`. `east` may exceed 180.
        """
        latitudes, longitudes, lengths = self._sizes
        inside = (latitudes >= south) & (latitudes <= north) & (lengths >= least_m)
        rows = np.flatnonzero(inside & ((longitudes - west) % 360 <= east - west))
        found: dict[str, Airport] = {}
        for row in rows[np.argsort(-lengths[rows], kind="stable")][:most]:
            airport = self._airport(row)
            found.setdefault(airport.code, airport)
        return list(found.values())

    @cached_property
    def _sizes(self) -> tuple[np.ndarray, ...]:
        lengths = np.nan_to_num(self._runways.length_m * ~self._runways.closed)
        idents = self._airports["ident"]
        owners, firsts = np.unique(self._owners, return_index=True)
        at = np.minimum(owners.searchsorted(idents), len(owners) - 1)
        totals = np.where(owners[at] == idents, np.add.reduceat(lengths, firsts)[at], 0)
        return self._airports["lat"], self._airports["lon"], totals

    def elevations_around(self, latitude: Any, longitude: Any, count: int) -> tuple[Any, Any]:
        """Return the distances in metres and the elevations of the airports nearest to positions.

        Each has a row for each position, with the nearest of the `count` airports first.
        """
        tree, elevations = self._elevations
        metres, nearest = tree.query(earth_points(latitude, longitude), count)
        return metres, elevations[nearest]

    @cached_property
    def _elevations(self) -> tuple[Any, np.ndarray]:
        from scipy.spatial import KDTree  # slow to import, and not every command needs it

        feet = self._airports["elevation"][self._south_to_north]
        known = np.isfinite(feet)
        return KDTree(self._points.T[known], balanced_tree=False, compact_nodes=False), feet[known]

    def holds(self, latitude: float, longitude: float) -> bool:
        """Whether a position lies beside a runway, or near an airport with unsurveyed runways."""
        for ident, airport in self._near(latitude, longitude, 2 * _AIRPORT_RADIUS_M):
            for runway in (runways := self.runways(ident)):
                along, across = runway.frame(latitude, longitude)
                if abs(across) < _BESIDE_M and -_BESIDE_M < along < runway.length_m + _BESIDE_M:
                    return True
            distance = GEOD.inv(longitude, latitude, airport.longitude, airport.latitude)[2]
            if (not runways or len(runways) < len(self._rows(ident))) and distance < _UNSURVEYED_M:
                return True
        return False

    def runways(self, ident: str) -> list[Runway]:
        """Return the runway directions that have coordinates, for an airport's identifier."""
        return [runway for runway, _ in self._surveyed(ident)]

    def runways_at(self, code: str, open_only: bool = False) -> list[Runway]:
        """Return the runway directions that have coordinates, for an airport's current code."""
        found = (each for ident in self._idents_of(code) for each in self._surveyed(ident))
        return [runway for runway, closed in found if not (open_only and closed)]

    def _surveyed(self, ident: str) -> list[tuple[Runway, bool]]:
        """Return an airport's runways that have coordinates, each with whether it is closed."""
        if ident not in self._built:
            rows = (row for row in self._rows(ident) if not np.isnan(row.latitude))
            self._built[ident] = [(_runway(row), bool(row.closed)) for row in rows]
        return self._built[ident]

    def locate(
        self,
        latitude: float,
        longitude: float,
        course_deg: float,
        variation_deg: float | None = None,
        reach_m: float = 600.0,
    ) -> Place | None:
        """Find the runway that an aircraft is over, or lined up with and within `reach_m` of.

        An open runway is preferred to a closed one. If no surveyed runway fits, an unsurveyed
        runway is placed along the aircraft's course at the nearest airport. With no airport near,
        the result is None.
        """
        near = self._near(latitude, longitude, reach_m + 2 * _AIRPORT_RADIUS_M)
        matches = []
        for ident, airport in near:
            for runway, closed in self._surveyed(ident):
                off_course = abs(wrap_180(course_deg - runway.course_deg))
                if off_course > _ALIGNED_DEG:
                    continue
                along, across = map(float, runway.frame(latitude, longitude))
                short = max(-along, 0.0)
                misfit = max(abs(across) / (_OFF_CENTRE_M + short / 10), off_course / _ALIGNED_DEG)
                if misfit <= 1 and short <= reach_m and along <= runway.length_m + 300:
                    elevation = runway.elevation_at(along)
                    elevation = airport.elevation_ft if elevation is None else elevation
                    place = Place(airport, runway, elevation, short)
                    matches.append(((closed, misfit + short / reach_m), place))
        if matches:
            return min(matches, key=lambda match: match[0])[1]
        near = self._near(latitude, longitude, _AIRPORT_RADIUS_M)
        if not near:
            return None
        airport = near[0][1]
        idents = [ident for ident, other in near if other.code == airport.code]
        name = self._name_by_track(idents, course_deg, variation_deg)
        runway = Runway(name, latitude, longitude, course_deg, surveyed=False)
        distance = GEOD.inv(longitude, latitude, airport.longitude, airport.latitude)[2]
        return Place(airport, runway, airport.elevation_ft, distance)

    def _near(self, latitude: float, longitude: float, radius: float) -> list[tuple[str, Airport]]:
        if not np.isfinite(latitude + longitude):
            return []
        here = earth_points(latitude, longitude)
        band = slice(*self._points[2].searchsorted([here[2] - radius, here[2] + radius]))
        distances = np.linalg.norm(self._points[:, band] - here[:, None], axis=0)
        order = distances.argsort(kind="stable")[: min((distances < radius).sum(), _MOST_NEAR)]
        near = self._south_to_north[band][order]
        return [(str(self._airports["ident"][row]), self._airport(row)) for row in near]

    def _airport(self, row: int) -> Airport:
        code, north, east, elevation = (self._airports[name][row].item() for name in _AIRPORT)
        return Airport(code, north, east, _number(elevation))

    def _idents_of(self, code: str) -> list[str]:
        same = self._airports[self._airports["code"] == code]
        return [str(row["ident"]) for row in same if str(row["code"]) == code]  # numpy drops a NUL

    def _rows(self, ident: str) -> Any:
        first, end = (self._owners.searchsorted(ident, side) for side in _SIDES)
        return self._runways[first:end]

    def _name_by_track(
        self, idents: list[str], course: float, variation: float | None
    ) -> str | None:
        """Name an unsurveyed runway from the aircraft's course and the airport's runway numbers."""
        magnetic = course - (variation or 0.0)
        aligned: dict[str, float] = {}
        for row in (row for ident in idents for row in self._rows(ident)):
            number = re.match(r"\d+", row["name"])
            if np.isnan(row.latitude) and number and not row.closed:
                aligned[str(row["name"])] = abs(wrap_180(magnetic - int(number[0]) * 10))
        least = min(aligned.values(), default=180.0)
        names = [name for name, off_course in aligned.items() if off_course == least]
        if least <= _ALIGNED_DEG:
            # The track cannot tell parallel runways apart.
            return names[0] if len(names) == 1 else names[0][:2]
        return None if variation is None else f"{(round(magnetic / 10) - 1) % 36 + 1:02d}"


def _runway(row: Any) -> Runway:
    return Runway(
        name=str(row["name"]),
        latitude=float(row.latitude),
        longitude=float(row.longitude),
        course_deg=float(row.course_deg),
        length_m=float(row.length_m),
        width_m=float(row.width_m),
        displaced_m=float(row.displaced_m),
        elevation_ft=_number(row.elevation_ft),
        far_elevation_ft=_number(row.far_elevation_ft),
    )


@cache
def bundled_airports() -> Airports:
    """Return the airports and runways that ship with Flightsift, loaded once per process."""
    return Airports()
