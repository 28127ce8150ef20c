"""Which airport and runway a position and track belong to."""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import as_file, files
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from flightsift.recording.angles import wrap_180
from flightsift.segmentation.runway_frame import GEOD, Runway
from flightsift.segmentation.runway_list import bundled, read_runways

_EARTH_RADIUS_M = 6_371_000.0
_AIRPORT_RADIUS_M = 4000.0
_SAME_AIRPORT_M = 1500.0
_OWN_RUNWAY_M = 10_000.0
_ALIGNED_DEG = 25.0
_BESIDE_M, _UNSURVEYED_M = 400.0, 2500.0
# Older navigation systems put a touchdown up to 80 m off the centre line.
_OFF_CENTRE_M = 150.0


@dataclass(frozen=True)
class Airport:
    code: str
    latitude: float
    longitude: float
    elevation_ft: float | None


@dataclass(frozen=True)
class Place:
    """An aircraft's place at an airport. `short_m` is how far it still is from the runway."""

    airport: Airport
    runway: Runway
    elevation_ft: float | None
    short_m: float


def earth_points(latitude: Any, longitude: Any) -> np.ndarray:
    """Metres from the Earth's centre, taking it for a sphere."""
    north, east = np.radians(latitude), np.radians(longitude)
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return _EARTH_RADIUS_M * np.stack(unit, axis=-1)


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


@cache
def _airport_table() -> pd.DataFrame:
    """Airports by the runway list's identifier, each with its current ICAO code if it has one."""
    options: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    with as_file(files("airportsdata") / "airports.csv") as path:
        current = pd.read_csv(path, usecols=["icao", "lid", "lat", "lon", "elevation"], **options)
    # A field with no ICAO code is listed under a made-up one: KD37 for what pilots call D37.
    made_up = current.icao.str.contains(r"\d") & current.lid.notna()
    current["code"] = current.icao.where(~made_up, current.lid)
    current = current.set_index("icao").drop(columns="lid")
    names = {"latitude_deg": "lat", "longitude_deg": "lon", "elevation_ft": "elevation"}
    older = pd.read_csv(bundled("airports"), usecols=["ident", "type", *names], **options)
    older = older[older.type.str.endswith("_airport") & ~older.ident.isin(current.index)]
    older = older.rename(columns=names).set_index("ident", drop=False)
    distance, nearest = KDTree(earth_points(current.lat, current.lon)).query(
        earth_points(older.lat, older.lon)
    )
    renamed = distance < _SAME_AIRPORT_M
    older["code"] = np.where(renamed, current.code.to_numpy()[nearest], older.ident)
    return pd.concat([current, older[current.columns]])


def _join(table: pd.DataFrame, runways: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """File a newer list's runways under the airports that are known, and add those that are not.

    Identifiers change, and are even handed to another airport. So a runway goes to whichever lies
    near it: the airport of that identifier, or the one that had its airport's number.
    """
    columns = ["id", "ident", "latitude_deg", "longitude_deg"]
    former = pd.read_csv(bundled("airports"), usecols=columns, keep_default_na=False)
    former = former.set_index("id").reindex(runways.airport_id).set_axis(runways.index)
    middles = runways.groupby("airport")[["latitude", "longitude"]].transform("mean")
    north = middles.latitude.fillna(former.latitude_deg)
    east = middles.longitude.fillna(former.longitude_deg)

    def near(idents: pd.Series) -> np.ndarray:
        known = table.reindex(idents)
        offsets = earth_points(known.lat, known.lon) - earth_points(north, east)
        return np.linalg.norm(offsets, axis=-1) < _OWN_RUNWAY_M

    same, renamed = near(runways.airport) | north.isna(), near(former.ident)
    keys = np.select([same, renamed], [runways.airport, former.ident], "new " + runways.airport)
    new = {"code": runways.airport, "lat": north, "lon": east, "elevation": runways.elevation_ft}
    added = pd.DataFrame(new).set_axis(keys)[~(same | renamed).to_numpy()].groupby(level=0).first()
    return pd.concat([table, added]), runways.assign(airport=keys)


class Airports:
    """The world's airports and runways. `runways_csv` replaces the bundled runway list."""

    def __init__(self, runways_csv: bytes | None = None) -> None:
        table, runways = _airport_table(), read_runways(runways_csv)
        if runways_csv is not None:
            table, runways = _join(table, runways)
        self._idents: list[str] = table.index.tolist()
        self._airports = table[["code", "lat", "lon", "elevation"]].to_numpy()
        self._tree = KDTree(earth_points(table.lat, table.lon))
        self._rows_by_airport = runways.groupby("airport").indices
        self._runways = runways.to_records(index=False)
        self._built: dict[str, list[tuple[Runway, bool]]] = {}

    def knows(self, code: str) -> bool:
        return bool((self._airports[:, 0] == code).any())

    def nearest(self, latitude: float, longitude: float) -> Airport | None:
        """The airport that a position on the ground is at."""
        near = self._near(latitude, longitude, _AIRPORT_RADIUS_M)
        return near[0][1] if near else None

    def within(
        self, south: float, north: float, west: float, east: float, most: int, least_m: float = 0
    ) -> list[Airport]:
        """The largest airports in a box, by their length of runway. `east` may pass 180."""
        latitudes, longitudes, lengths = self._sizes
        inside = (latitudes >= south) & (latitudes <= north) & (lengths >= least_m)
        rows = np.flatnonzero(inside & ((longitudes - west) % 360 <= east - west))
        found: dict[str, Airport] = {}
        for row in rows[np.argsort(-lengths[rows], kind="stable")][:most]:
            code, latitude, longitude, elevation = self._airports[row]
            found.setdefault(code, Airport(code, latitude, longitude, _number(elevation)))
        return list(found.values())

    @cached_property
    def _sizes(self) -> tuple[np.ndarray, ...]:
        lengths = pd.Series(self._runways.length_m * ~self._runways.closed)
        totals = lengths.groupby(self._runways.airport).sum().reindex(self._idents).fillna(0)
        return *self._airports[:, 1:3].astype(float).T, totals.to_numpy()

    def holds(self, latitude: float, longitude: float) -> bool:
        """Whether a place lies beside a runway, or near an airport whose runways are unsurveyed."""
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
        """An airport's runway directions that have coordinates."""
        return [runway for runway, _ in self._surveyed(ident)]

    def runways_at(self, code: str, open_only: bool = False) -> list[Runway]:
        """The same, for the airport that goes by this code."""
        rows = np.flatnonzero(self._airports[:, 0] == code)
        found = (each for row in rows for each in self._surveyed(self._idents[row]))
        return [runway for runway, closed in found if not (open_only and closed)]

    def _surveyed(self, ident: str) -> list[tuple[Runway, bool]]:
        """The same, each with whether it is closed."""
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
        """The runway that an aircraft is over, or lined up with and at most `reach_m` short of.

        A closed one is named only if no open one fits.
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
        runway = Runway(None, latitude, longitude, course_deg, surveyed=False)
        runway = replace(runway, name=self._name_by_track(idents, course_deg, variation_deg))
        distance = GEOD.inv(longitude, latitude, airport.longitude, airport.latitude)[2]
        return Place(airport, runway, airport.elevation_ft, distance)

    def _near(self, latitude: float, longitude: float, radius: float) -> list[tuple[str, Airport]]:
        if not np.isfinite(latitude + longitude):
            return []
        distances, rows = self._tree.query(
            earth_points(latitude, longitude), k=40, distance_upper_bound=radius
        )
        found = []
        for row in rows[np.isfinite(distances)]:
            code, north, east, elevation = self._airports[row]
            found.append((self._idents[row], Airport(code, north, east, _number(elevation))))
        return found

    def _rows(self, ident: str) -> Any:
        return self._runways[self._rows_by_airport.get(ident, [])]

    def _name_by_track(
        self, idents: list[str], course: float, variation: float | None
    ) -> str | None:
        """Among the runways without coordinates, the one that points this way."""
        magnetic = course - (variation or 0.0)
        aligned: dict[str, float] = {}
        for row in (row for ident in idents for row in self._rows(ident)):
            number = re.match(r"\d+", row["name"])
            if np.isnan(row.latitude) and number and not row.closed:
                aligned[row["name"]] = abs(wrap_180(magnetic - int(number[0]) * 10))
        least = min(aligned.values(), default=180.0)
        names = [name for name, off_course in aligned.items() if off_course == least]
        if least <= _ALIGNED_DEG:
            # The track cannot tell parallel runways apart.
            return names[0] if len(names) == 1 else names[0][:2]
        return None if variation is None else f"{(round(magnetic / 10) - 1) % 36 + 1:02d}"


def _runway(row: Any) -> Runway:
    return Runway(
        name=row["name"],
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
    return Airports()
