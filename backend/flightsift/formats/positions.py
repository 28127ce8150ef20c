"""Latitudes and longitudes that are not written as plain degrees."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flightsift.recording import Array

_NAME = re.compile(r"(?i)(?:^|[^a-z]|gps)(?:lat(?:itude)?|lon(?:g(?:itude)?)?|lng)(?![a-z])")
_PAIR_NAME = re.compile(r"(?i)pos|coord|location|lat.*(?:lon|lng)|(?P<turned>(?:lon|lng).*lat)")
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = (
    r"(?i)^(?P<before>[NSEW+-]?) ?"
    r"(?:(?P<dotted>\d{1,3})\.(?P<whole>\d{1,2})\.(?P<rest>\d\d)"
    rf"|(?P<degrees>{_NUMBER})(?:[°º:d ]+(?P<minutes>{_NUMBER})"
    rf"(?:['\x{{2032}}\x{{2019}}:m ]+(?P<seconds>{_NUMBER}))?)?)"
    r"""[°º'"\x{2032}\x{2033}\x{201d} ]*(?P<after>[NSEW]?)$"""
)
_HALF = r"[NSEW+-]? ?\d[^,;/NSEW]*[NSEW]?"
_PAIR = rf"^[(\[]? *(?P<first>{_HALF}) *[,;/] *(?P<second>{_HALF}?) *[)\]]?$"
_SPACED_PAIR = rf"^(?P<first>[^ ]+|{_HALF}[NS]) +(?P<second>[^ ]+|{_HALF}[EW])$"


def is_named(name: str) -> bool:
    """Whether a column name means a latitude or a longitude, and not both."""
    return len(_NAME.findall(name)) == 1 and "acc" not in name.lower()


def _floats(cells: pa.Array) -> Array:
    cells = pc.if_else(pc.equal(cells, ""), None, pc.replace_substring(cells, ",", "."))
    return pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)


def in_degrees(cells: pa.Array) -> Array:
    """Parse angles such as 47:50:19.6, 47°50.33'N, N47.50.33 or 4750.33N as degrees, or NaN."""
    before, *numbers, after = pc.extract_regex(cells, _ANGLE).flatten()
    dotted, whole, rest, degrees, minutes, seconds = map(_floats, numbers)
    # JPI writes hundredths of a minute last. Many values, and none from 60 up, show seconds.
    last = np.unique(rest[np.isfinite(rest)])
    per_minute = 60 if len(last) > 20 and last.max() < 60 else 100
    if np.isnan(minutes).all() and (degrees > 180).any():
        degrees, minutes = np.divmod(degrees, 100)
    angles = degrees + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    angles = np.where(np.isnan(dotted), angles, dotted + (whole + rest / per_minute) / 60)
    angles[(minutes >= 0) & (degrees % 1 > 0)] = np.nan
    angles[(minutes >= 60) | (seconds > 60) | (whole >= 60)] = np.nan
    signs = pc.binary_join_element_wise(before, after, "").fill_null("")
    negative = pc.match_substring_regex(signs, "[SWsw-]").to_numpy(zero_copy_only=False)
    return np.where(negative, -angles, angles)


def signed(name: str, unit: str, degrees: Array, letters: Iterable[pa.Array]) -> Array:
    """Make latitudes or longitudes negative where they are marked as south or west.

    The mark is in the column's name or unit, or in one of the columns of hemisphere `letters`.
    """
    pair = "NS" if "lat" in name.lower() else "EW"
    word = {"NS": "south", "EW": "west"}[pair]
    if re.search(rf"(?<![A-Za-z/])(?:(?:deg)?{pair[1]}|(?i:{word}))[)\] ]*$", f"{name} {unit}"):
        return -np.abs(degrees)
    for cells in letters:
        if {*cells.unique().drop_null().to_pylist()} <= {*pair}:
            turned = pc.equal(cells, pair[1]).fill_null(False).to_numpy(zero_copy_only=False)
            return np.where(turned, -np.abs(degrees), degrees)
    return degrees


def may_hold_pairs(name: str) -> bool:
    """Whether a column name, such as Position, suggests a latitude and longitude per cell."""
    return bool(_PAIR_NAME.search(name)) and not is_named(name)


def pairs(name: str, cells: pa.Array) -> dict[str, Array]:
    """Split cells such as "47.83,-96.62" into a latitude column and a longitude column.

    Return an empty dict if the cells hold something else.
    """
    named = _PAIR_NAME.search(name)
    for pattern in (_PAIR, _SPACED_PAIR) if may_hold_pairs(name) else ():
        halves = pc.extract_regex(cells, pattern).flatten()
        first, second = (in_degrees(pc.utf8_trim_whitespace(half)) for half in halves)
        if np.isfinite(first + second).sum() > (len(cells) - cells.null_count) / 2:
            turned = (named and named["turned"]) or np.nanmedian(np.abs(first)) > 90
            north, east = (second, first) if turned else (first, second)
            return {f"Latitude in {name}": north, f"Longitude in {name}": east}
    return {}
