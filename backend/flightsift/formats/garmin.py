"""Garmin flight data logs: G1000, G1000 NXi, Perspective and G3X.

A log has a line that describes the airframe, a line of units (on the G3X, of long names with
the unit in brackets), a line of column names, and about one row a second.
"""

import re
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pyarrow as pa

from flightsift.formats.clock import row_times
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.garmin_columns import read_parameters
from flightsift.formats.text import Header, Table, find_header, name_key, read_table, split_cells
from flightsift.recording import Array, Recording

_CLOCK_COLUMNS = {"lcldate", "lcltime", "utcofst", "utctime"}
_DAY_S = 86400
# Rows are stamped in whole seconds.
_CLOCK_ERROR_S = 0.8


def _header(lines: list[str]) -> Header | None:
    return find_header(lines, lambda keys: {"lcldate", "lcltime"} <= keys)


def recognises(lines: list[str]) -> bool:
    return _header(lines) is not None or "#airframe_info" in lines[0].lower()


def read(lines: list[str]) -> Recording:
    header = _header(lines)
    if header is None:
        raise UnreadableFileError("a Garmin log without its line of column names (Lcl Date, ...)")
    notes: list[str] = []
    table = read_table(lines, header, header.line + 1, notes)
    opening = [line for line in lines[: header.line] if line.strip(' ,;\t"')]
    names, units = _names_and_units(header, opening, notes)
    keys = [name_key(name) for name in header.names]
    times, start = _clock(table, keys, notes)
    airframe = _airframe(opening)
    return Recording(
        format="garmin",
        parameters=read_parameters(table, names, units, times, notes),
        tail=airframe.get("system_id"),
        aircraft_type=airframe.get("airframe_name"),
        start=start,
        notes=notes,
        clock_error_s=_CLOCK_ERROR_S,
    )


def _airframe(opening: list[str]) -> dict[str, str]:
    line = next((line for line in opening if "airframe_info" in line.lower()), "")
    # A spreadsheet doubles the quotes, or drops them.
    if re.search(r'=""\w', line):
        line = line.replace('""', '"')
    pairs = re.findall(r'(\w+)=(?:"([^"]*)"|([^,;\t|"]*))', line)
    values = {key.lower(): (quoted or bare).strip() for key, quoted, bare in pairs}
    return {key: value for key, value in values.items() if value}


def _names_and_units(
    header: Header, opening: list[str], notes: list[str]
) -> tuple[list[str], list[str]]:
    names = ["" if name_key(name) in _CLOCK_COLUMNS else name for name in header.names]
    above = split_cells(opening[-1], header.separator) if opening else []
    if not any("hh:mm" in cell.lower() for cell in above):
        notes.append("no line of units: Garmin's usual units are assumed")
        return names, []
    if not any("(hh:mm" in cell.lower() for cell in above):
        return names, above
    units = []
    for column, title in enumerate(above[: len(names)]):
        long_name, _, unit = title.partition("(")
        units.append(unit.rstrip(")"))
        if not header.names[column]:
            names[column] = long_name.strip()
    return names, units


def _clock(table: Table, keys: list[str], notes: list[str]) -> tuple[Array, datetime | None]:
    time_of_day = _times_of_day(table.columns[keys.index("lcltime")])
    if np.isnan(time_of_day).all():
        if (cells := table.columns[keys.index("lcltime")].drop_null()).to_pylist():
            raise UnreadableFileError(f"Lcl Time should be hh:mm:ss, not {cells[0].as_py()[:40]!r}")
        notes.append("the clock was never set: one row a second is assumed")
        return np.arange(table.rows, dtype=np.float64), None
    days = _days(table.columns[keys.index("lcldate")], notes)
    dated = bool(np.isfinite(days + time_of_day).any())
    if not dated:
        known = np.isfinite(time_of_day)
        time_of_day[known] = np.unwrap(time_of_day[known], period=_DAY_S)
    stamps = time_of_day + (days * _DAY_S if dated else 0)
    offsets = np.full(table.rows, np.nan)
    if "utcofst" in keys:
        offsets = _offsets(table.columns[keys.index("utcofst")])
    if np.isfinite(stamps - offsets).any():
        stamps = stamps - offsets
    elif dated:
        notes.append("no readable UTC offset: local time is taken as UTC")
    first_fix = 0
    if "latitude" in keys:
        first_fix = int(np.argmax(np.isfinite(table.numbers(keys.index("latitude"))[0])))
    times, first = row_times(stamps, first_fix, notes)
    return times, datetime.fromtimestamp(round(first), UTC) if dated else None


def _distinct(cells: pa.Array) -> tuple[pd.Series, np.ndarray]:
    """The distinct cells, with a blank last, and each row's index among them."""
    encoded = cells.dictionary_encode()
    words = [*encoded.dictionary.to_pylist(), ""]
    return pd.Series(words, dtype=object), encoded.indices.fill_null(-1).to_numpy()


def _times_of_day(cells: pa.Array) -> Array:
    words, index = _distinct(cells)
    parts = words.str.extract(r"(?i)^(\d{1,2}):([0-5]\d):([0-5]\d(?:\.\d+)?)\s*(?:([ap])\.?m\.?)?$")
    hours, minutes, seconds = (parts[i].astype(float).to_numpy() for i in range(3))
    half = parts[3].fillna("").str.lower().to_numpy()
    hours = np.where(half == "", hours, hours % 12 + 12 * (half == "p"))
    return np.where(hours < 24, hours * 3600 + minutes * 60 + seconds, np.nan)[index]


def _offsets(cells: pa.Array) -> Array:
    words, index = _distinct(cells)
    parts = words.str.extract(r"^([+-]?)([01]?\d):(\d\d)(?::00)?$")
    size = parts[1].astype(float) * 3600 + parts[2].astype(float) * 60
    return np.where(parts[0] == "-", -size, size)[index]


def _days(cells: pa.Array, notes: list[str]) -> Array:
    """Days since 1970. Where day and month cannot be told apart, no date is given."""
    words, index = _distinct(cells)
    words = words.str.replace(r"[ T]00:00(:00)?$", "", regex=True)
    readings = []
    for spelling in ("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%Y"):
        dates = pd.to_datetime(words, format=spelling, errors="coerce")
        days = ((dates - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy(dtype=float)
        readings.append(np.where((days > 0) & (days < 47482), days, np.nan)[index])  # 1970-2099
    most = max(np.isfinite(reading).sum() for reading in readings)
    best = [reading for reading in readings if np.isfinite(reading).sum() == most]
    example = words[0][:40]
    if not most:
        notes.append(f"the date is unknown: Lcl Date should be yyyy-mm-dd, not {example!r}")
    elif not all(np.array_equal(best[0], other, equal_nan=True) for other in best):
        notes.append(f"the date is unknown: day and month cannot be told apart in {example!r}")
        return np.full(len(index), np.nan)
    return best[0]
