"""The tables of airports and runways, from the bundled lists or with a newer list of runways."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flightsift.caches import Arrays, remembered
from flightsift.segmentation import runway_list
from flightsift.segmentation.runway_list import bundled, package_folder, read_runways

_CURRENT_CSV = package_folder("airportsdata") / "airports.csv"
_EARTH_RADIUS_M = 6_371_000.0
_SAME_AIRPORT_M = 1500.0
_OWN_RUNWAY_M = 10_000.0


def earth_points(latitude: Any, longitude: Any) -> np.ndarray:
    """Convert positions to x, y and z in metres from the centre of a spherical Earth."""
    north, east = np.radians(latitude), np.radians(longitude)
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return _EARTH_RADIUS_M * np.stack(unit, axis=-1)


@cache
def _airport_table() -> pd.DataFrame:
    """Return the airports, indexed by the runway list's identifier, with their current codes."""
    from scipy.spatial import KDTree  # slow to import, and the result is kept

    options: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    current = pd.read_csv(
        _CURRENT_CSV, usecols=["icao", "lid", "lat", "lon", "elevation"], **options
    )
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
    """Match a newer list's runways to the known airports, and add the airports that are new.

    Identifiers change, and are even reassigned to another airport. So a runway goes to whichever
    candidate lies near: the airport with its identifier, or the airport that had its OurAirports
    number.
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


def tables(runways_csv: bytes | None = None) -> Arrays:
    """Return the record arrays "airports" and "runways", the latter sorted by airport.

    `runways_csv` replaces the bundled runway list.
    """
    if runways_csv is not None:
        return _as_arrays(*_join(_airport_table(), read_runways(runways_csv)))
    lists = _CURRENT_CSV, bundled("airports"), bundled("runways")
    sources = *lists, Path(__file__), Path(runway_list.__file__)
    return remembered("airports.npz", sources, lambda: _as_arrays(_airport_table(), read_runways()))


def _as_arrays(airports: pd.DataFrame, runways: pd.DataFrame) -> Arrays:
    def records(table: pd.DataFrame, *texts: str) -> np.ndarray:
        columns = {name: table[name].to_numpy(str if name in texts else None) for name in table}
        return np.rec.fromarrays(
            [*columns.values()], [(n, each.dtype) for n, each in columns.items()]
        )

    listed = records(runways.drop(columns="airport_id"), "airport", "name")
    return {
        "airports": records(airports.rename_axis("ident").reset_index(), "ident", "code"),
        "runways": listed[listed["airport"].argsort(kind="stable")],
    }
