"""Dates, times of day and UTC offsets, as recorders and spreadsheets spell them."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flightsift.recording import Array

DAY_S = 86400
AMBIGUOUS = "day and month cannot be told apart"
SPREADSHEET_1970 = 25569
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = (
    r"(?i)^(?:(?P<date>.*?[0-9])[T ,]+)?"
    r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]?\d):(?P<seconds>[0-5]?\d(?:[.,]\d+)?)"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$"
)


def _by_word(cells: pa.Array, read: Callable[[str], float]) -> Array:
    """For columns with few distinct cells."""
    words = cells.dictionary_encode(null_encoding="encode")
    values = [np.nan if word is None else read(word) for word in words.dictionary.to_pylist()]
    return np.array(values, dtype=np.float64)[words.indices.to_numpy()]


def split_stamps(cells: pa.Array) -> tuple[pa.Array, Array, pa.Array]:
    """Each cell's date, seconds since midnight, and zone."""
    day, *clock, half, zone = pc.extract_regex(cells, _STAMP).flatten()
    hours, minutes, seconds = (
        pc.cast(pc.replace_substring(part, ",", "."), pa.float64()).to_numpy(zero_copy_only=False)
        for part in clock
    )
    afternoon = _by_word(half, lambda word: {"a": 0, "p": 12}.get(word.lower(), np.nan))
    hours = np.where(np.isnan(afternoon), hours, hours % 12 + afternoon)
    day, zone = (pc.if_else(pc.equal(part, ""), None, part) for part in (day, zone))
    return day, hours * 3600 + minutes * 60 + seconds, zone


def times_of_day(cells: pa.Array) -> Array:
    seconds = _plain_times(cells)
    seconds = split_stamps(cells)[1] if seconds is None else seconds
    return np.where(seconds < DAY_S, seconds, np.nan)


def _plain_times(cells: pa.Array) -> Array | None:
    """If every cell is hh:mm:ss, sums of the characters are ten times as quick as a pattern."""
    given = cells.drop_null()
    if not len(given) or (pc.binary_length(given).to_numpy() != 8).any():
        return None
    fixed = given.cast(pa.binary(8))
    characters = np.frombuffer(fixed.buffers()[1], np.uint8, 8 * len(fixed), 8 * fixed.offset)
    digits = (characters.reshape(-1, 8) - np.uint8(ord("0"))).T
    if (digits[[2, 5]] != 10).any() or (digits.max(axis=1) > [2, 9, 10, 5, 9, 10, 5, 9]).any():
        return None
    seconds = np.full(len(cells), np.nan)
    seconds[cells.is_valid().to_numpy(False)] = (
        np.array([36e3, 3600, 0, 600, 60, 0, 10, 1]) @ digits
    )
    return seconds


def past_midnights(seconds: Array) -> Array:
    """Times of day that go on counting after midnight."""
    known, unwrapped = np.isfinite(seconds), seconds.copy()
    unwrapped[known] = np.unwrap(seconds[known], period=DAY_S)
    return unwrapped


def _offset(word: str) -> float:
    if word.upper() in ("Z", "UTC", "GMT"):
        return 0.0
    parts = re.fullmatch(r"([+-]?)([01]?\d)(?::?([0-5]\d))?(?::00)?", word)
    if not parts:
        return np.nan
    return (-1 if parts[1] == "-" else 1) * (int(parts[2]) * 3600 + int(parts[3] or 0) * 60)


def offsets(cells: pa.Array) -> Array:
    """Seconds ahead of UTC."""
    return _by_word(cells, _offset)


def day_number(word: str, day_first: bool) -> float:
    """Days since 1970, for the years 1971 to 2099."""
    word = re.sub(r"[ T]0?0:00(:00(\.0+)?)?$", "", word.lower())
    if re.fullmatch(r"[3-6][0-9]{4}(\.0*)?", word):
        return float(word) - SPREADSHEET_1970
    word = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", word)
    parts = re.findall(r"[0-9]+|[a-z]+", word)
    named = [part for part in parts if part[:3] in _MONTHS]
    if len(parts) != 3 or len(named) > 1:
        return np.nan
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[0] in named or not (named or day_first or "." in word):
        month, day, year = parts
    else:
        day, month, year = parts
    try:
        number = _MONTHS.index(month[:3]) + 1 if month in named else int(month)
        full = int(year) if len(year) != 2 else int(year) + (2000 if int(year) < 70 else 1900)
        since = (date(full, number, int(day)) - date(1970, 1, 1)).days
    except (ValueError, OverflowError):
        return np.nan
    return since if 1970 < full < 2100 else np.nan


def days(cells: pa.Array, name: str, day_first: bool | None, notes: list[str]) -> Array:
    """Days since 1970. Where day and month cannot be told apart, `day_first` decides, or else
    no date is given."""
    one, other = (_by_word(cells, partial(day_number, day_first=first)) for first in (True, False))
    known = np.isfinite(one).sum(), np.isfinite(other).sum()
    example = next((cell.as_py()[:40] for cell in cells.unique().drop_null()), "")
    if not max(known):
        notes.append(f"the date is unknown: {name} should be yyyy-mm-dd, not {example!r}")
    if known[0] != known[1] or np.array_equal(one, other, equal_nan=True):
        return one if known[0] >= known[1] else other
    # Across midnight, only one reading moves on by a day.
    spans = [np.nanmax(reading) - np.nanmin(reading) for reading in (one, other)]
    if min(spans) <= 7 < max(spans):
        return one if spans[0] < spans[1] else other
    if day_first is None:
        notes.append(f"the date is unknown: {AMBIGUOUS} in {example!r}")
        return np.full(len(cells), np.nan)
    return one if day_first else other
