"""Read a runway list in the layout of OurAirports' runways.csv."""

import io
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from flightsift.formats import UnreadableFileError
from flightsift.recording.angles import wrap_180
from flightsift.segmentation.runway_frame import GEOD

_TEXT = ["airport_ident", "le_ident", "he_ident"]
_END = ["latitude_deg", "longitude_deg", "elevation_ft", "heading_degT", "displaced_threshold_ft"]
# A runway's coordinates are taken for its displaced thresholds if the displacements explain its
# missing length to within _ADDS_UP_FT, and over _LEAST_TELLING_FT is missing.
_ADDS_UP_FT = 60
_LEAST_TELLING_FT = 200
_NUMBERS = ["length_ft", "width_ft", "closed"] + [f"{e}_{c}" for e in ("le", "he") for c in _END]


def package_folder(package: str) -> Path:
    """Return an installed package's folder without importing the package, which is slow."""
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


def bundled(name: str) -> Path:
    """Return the path of the ourairports package's list of "airports" or "runways"."""
    return package_folder("ourairports") / "data" / f"{name}.csv.gz"


def read_runways(data: bytes | None = None) -> pd.DataFrame:
    """Read a runways.csv, or else the bundled list, into one row per runway direction.

    Coordinates are those of the pavement's start, and NaN where the list has no plausible ones.
    `airport_id` is OurAirports' number for the airport, which survives a change of identifier.
    """
    source = bundled("runways") if data is None else io.BytesIO(data)
    try:
        table = pd.read_csv(
            source,
            usecols=lambda name: name in (*_TEXT, *_NUMBERS, "airport_ref"),
            dtype=dict.fromkeys(_TEXT, object) | dict.fromkeys([*_NUMBERS, "airport_ref"], float),
            keep_default_na=False,
            na_values=[""],
        )
        if missing := [name for name in (*_TEXT, *_NUMBERS) if name not in table]:
            raise ValueError(f"it has no column {missing[0]}")
    except ValueError as error:
        raise UnreadableFileError(
            f"not a runway list in OurAirports' layout ({str(error)[:120]})"
        ) from None
    table = table.dropna(subset=["airport_ident"])
    table = table[table.le_ident.fillna("").str.match(r"\d|[NESW]{1,2}$").astype(bool)]
    if table.empty:
        raise UnreadableFileError("a runway list with no runways in it")
    ends = ["le_longitude_deg", "le_latitude_deg", "he_longitude_deg", "he_latitude_deg"]
    course, back_course, length_m = GEOD.inv(*(table[end].to_numpy() for end in ends))
    table = table.assign(le_course=course % 360, he_course=back_course % 360, length_m=length_m)
    table["surveyed"] = _believable(table, ends)
    _extend_to_pavement(table)
    directions = [_direction(table, "le", "he"), _direction(table, "he", "le")]
    return pd.concat(directions, ignore_index=True)


def _believable(table: pd.DataFrame, ends: list[str]) -> pd.Series:
    # The list sometimes gives a runway its neighbour's coordinates. Such coordinates belong to the
    # runway whose stated length fits them.
    misfit = (table.length_m - table.length_ft * 0.3048).abs().fillna(np.inf)
    in_order = table.assign(misfit=misfit).sort_values(["misfit", "closed"], kind="stable")
    copied = in_order.round(4).duplicated(["airport_ident", *ends]).reindex(table.index)
    named_course = pd.to_numeric(table.le_ident.str.extract(r"^(\d+)")[0]) * 10
    reversed_ends = wrap_180(table.le_course - named_course).abs() > 120
    return table.length_m.between(100, 8000) & ~copied & ~reversed_ends


def _extend_to_pavement(table: pd.DataFrame) -> None:
    """Move runway ends listed at a displaced threshold back to the start of the pavement.

    The runway's stated length shows which ends are listed that way.
    """
    displaced = table[["le_displaced_threshold_ft", "he_displaced_threshold_ft"]].fillna(0)
    choices = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    shifts_ft = displaced.to_numpy()[:, None, :] * choices
    missing_ft = (table.length_ft - table.length_m / 0.3048).fillna(0).to_numpy()
    misfits = np.abs(shifts_ft.sum(axis=2) - missing_ft[:, None])
    moved = (misfits.min(axis=1) < _ADDS_UP_FT) & (missing_ft > _LEAST_TELLING_FT)
    metres = 0.3048 * shifts_ft[np.arange(len(table)), misfits.argmin(axis=1)][moved]
    for side, end in enumerate(("le", "he")):
        columns = [f"{end}_longitude_deg", f"{end}_latitude_deg"]
        east, north, course = table.loc[moved, [*columns, f"{end}_course"]].to_numpy().T
        east, north, _ = GEOD.fwd(east, north, course + 180, metres[:, side])
        table.loc[moved, columns] = np.column_stack([east, north])
    table.loc[moved, "length_m"] += metres.sum(axis=1)


def _direction(table: pd.DataFrame, near: str, far: str) -> pd.DataFrame:
    surveyed = table.surveyed
    return pd.DataFrame(
        {
            "airport": table.airport_ident,
            "airport_id": table.get("airport_ref", np.nan),
            "name": table[f"{near}_ident"].str.replace(r"^(\d)([LCR]?)$", r"0\1\2", regex=True),
            "latitude": table[f"{near}_latitude_deg"].where(surveyed),
            "longitude": table[f"{near}_longitude_deg"].where(surveyed),
            "course_deg": table[f"{near}_course"].where(surveyed, table[f"{near}_heading_degT"]),
            "length_m": table.length_m,
            "width_m": table.width_ft.fillna(100) * 0.3048,
            "displaced_m": table[f"{near}_displaced_threshold_ft"].fillna(0) * 0.3048,
            "elevation_ft": table[f"{near}_elevation_ft"],
            "far_elevation_ft": table[f"{far}_elevation_ft"],
            "closed": table.closed == 1,
        }
    ).dropna(subset=["name"])
