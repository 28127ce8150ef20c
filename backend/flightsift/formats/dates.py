"""Dates, times of day and UTC offsets, as recorders and spreadsheets spell them."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache, partial
from math import isnan
from typing import Literal, get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser

from flightsift.formats.zones import zone_in
from flightsift.recording import Array
from flightsift.recording.notes import no_date_note
from flightsift.recording.questions import Question, Topic

# Which of day, month and year comes first, second and third.
Order = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = get_args(Order)
DAY_S = 86400
SPREADSHEET_1970 = 25569
_1970 = datetime(1970, 1, 1)  # noqa: DTZ001
_DEFAULTS = _1970, _1970.replace(1972, 3, 2)
_STAMP = (
    r"(?i)^(?:(?P<date>.*?[0-9])[T_ ,]+)?"
    r"(?P<hours>\d{1,3}): ?(?P<minutes>[0-5]?\d): ?(?P<seconds>[0-5]?\d(?:Z?[.,]\d+)?)"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>[A-Z]{1,4}|(?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?)?$"
)


def by_word(cells: pa.Array, read: Callable[[str], float]) -> Array:
    """Convert cells to numbers by calling `read` once for each distinct cell. Blanks are NaN."""
    words = cells.dictionary_encode(null_encoding="encode")
    values = [np.nan if word is None else read(word) for word in words.dictionary.to_pylist()]
    return np.array(values, dtype=np.float64)[words.indices.to_numpy()]


def split_stamps(cells: pa.Array) -> tuple[pa.Array, Array, pa.Array]:
    """Return each cell's date, its seconds since midnight, and its zone."""
    day, hour, minute, second, half, zone = pc.extract_regex(cells, _STAMP).flatten()
    # Flightradar24 writes 23:20:55Z.556.
    zone = pc.if_else(pc.match_substring(second, "Z"), "Z", zone)
    second = pc.replace_substring(pc.replace_substring(pc.ascii_upper(second), "Z", ""), ",", ".")
    hours, minutes, seconds = (
        pc.cast(part, pa.float64()).to_numpy(zero_copy_only=False)
        for part in (hour, minute, second)
    )
    afternoon = by_word(half, lambda word: {"a": 0, "p": 12}.get(word.lower(), np.nan))
    hours = np.where(np.isnan(afternoon), hours, hours % 12 + afternoon)
    day, zone = (pc.if_else(pc.equal(part, ""), None, part) for part in (day, zone))
    return day, hours * 3600 + minutes * 60 + seconds, zone


def times_of_day(cells: pa.Array) -> Array:
    """Parse cells as seconds since midnight, with NaN where a cell is no time of day."""
    with suppress(pa.ArrowInvalid):  # plain hh:mm:ss, which is read several times as fast
        parsed = pc.cast(pc.strptime(cells, "%H:%M:%S", "s"), pa.int64())
        return parsed.to_numpy(zero_copy_only=False) % float(DAY_S)
    seconds = split_stamps(cells)[1]
    return np.where(seconds < DAY_S, seconds, np.nan)


def past_midnights(seconds: Array) -> Array:
    """Unwrap seconds since midnight, so that they go on rising into the next day."""
    known, unwrapped = np.isfinite(seconds), seconds.copy()
    unwrapped[known] = np.unwrap(seconds[known], period=DAY_S)
    return unwrapped


def _offset(word: str) -> float:
    """Parse a UTC offset in hours, hh:mm or hhmm, or a zone's name, as seconds.

    Three digits may be hmm or minutes, and so give NaN.
    """
    if re.fullmatch(r"[+-]?(0?\d|1[0-4])([.,](0+|50*|[27]50*))?", word):
        return float(word.replace(",", ".")) * 3600
    parts = re.fullmatch(r"([+-]?)(\d(?=:)|0\d|1[0-4]):?(00|15|30|45)(?::00)?", word)
    if not parts:
        if re.fullmatch(r"[-+\d.,:]+", word):
            return np.nan
        zone = zone_in(f"({word.upper()})")
        ahead = zone.utcoffset(None) if zone else None
        return np.nan if ahead is None else ahead.total_seconds()
    return (-1 if parts[1] == "-" else 1) * (int(parts[2]) * 3600 + int(parts[3]) * 60)


def offsets(cells: pa.Array) -> Array:
    """Parse cells of UTC offsets or zone names as seconds ahead of UTC."""
    return by_word(cells, _offset)


def order_given(day_first: bool | None) -> Order | None:
    """Return the date order that a day-first flag stands for, or None if the flag is unset."""
    return None if day_first is None else "dmy" if day_first else "mdy"


@lru_cache(maxsize=4096)
def day_number(word: str, order: Order) -> float:
    """Parse a date as days since 1970, or return NaN if it is no date from 1971 to 2099.

    `order` is ignored for a date that shows its own: a date that begins with its full year, has a
    month's name, or is written like 03.04.2024.
    """
    if re.fullmatch(r"[3-6][0-9]{4}(\.0*)?", word):
        return float(word) - SPREADSHEET_1970
    numeric = re.match(r"(?a)(\d\d?)([-/. ]) ?\d\d?\2 ?(\d{4}|\d\d)\b(?!:)", word)
    if numeric and numeric[2] == "." and len(numeric[3]) == 4:
        order = "dmy"
    first = order[0] if numeric else ""
    if len(word) > 40 or not re.search(r"(?i)\d{8}|\w+\W+\w+\W+\w|\d[a-z]{3}\d", word):
        return np.nan
    read = partial(parser.parse, ignoretz=True, dayfirst=first == "d", yearfirst=first == "y")
    try:
        # The parser takes what a date lacks from its default, and a comma for a decimal one.
        day, again = (read(word.replace(",", " "), default=d) for d in _DEFAULTS)
    except (ValueError, OverflowError):
        return np.nan
    if day != again:
        return np.nan
    # Where the order that it was given does not fit, the parser takes another.
    if numeric and numeric[1].zfill(1 + (first != "y")) != f"{day:%{first}}":
        return np.nan
    return (day - _1970).days if 1970 < day.year < 2100 else np.nan


def fitting_orders(words: Collection[str], given: Order | None = None) -> list[Order]:
    """Return the orders of day, month and year in which the words can be dates.

    If the `given` order fits, only that is returned. Of orders that give the same days, only the
    first is listed, so several mean an ambiguity.
    """
    read = {order: [day_number(word, order) for word in words] for order in ORDERS}
    counts = {order: sum(not isnan(day) for day in days) for order, days in read.items()}
    dates = sum(not all(map(isnan, each)) for each in zip(*read.values(), strict=True))
    least = dates if dates in counts.values() else min(dates // 2 + 1, max(counts.values()))
    fitting = [order for order in ORDERS if counts[order] >= least]
    if given in fitting:
        return [given]
    return list({repr(read[order]): order for order in reversed(fitting)}.values())[::-1]


def ambiguity(words: Collection[str], orders: Collection[Order]) -> tuple[str, dict[str, str]]:
    """Describe an ambiguous date among the words, for a question or an error.

    Return a phrase to follow "the", and the date as each order would read it.
    """

    def readings(word: str) -> dict[str, str]:
        """Return a date in words as each order would read it."""
        days = {order: day_number(word, order) for order in orders}
        dated = {order: _1970 + timedelta(day) for order, day in days.items() if not isnan(day)}
        return {order: f"{day.day} {day:%B %Y}" for order, day in dated.items()}

    word = max(words, key=lambda each: len(set(readings(each).values())))
    days = readings(word)
    return f"date “{word[:40]}” is ambiguous: is it {' or '.join(days.values())}?", days


def days(
    cells: pa.Array, name: str, given: Order | None, notes: list[str], questions: list[Question]
) -> Array:
    """Parse cells as days since 1970.

    If the order of day, month and year is ambiguous, add a question and return NaN.
    """
    words = cells.unique().drop_null().to_pylist()
    if len(orders := fitting_orders(words, given)) > 1:
        doubt, readings = ambiguity(words, orders)
        questions.append(Question(Topic.DATE_ORDER, f"The {doubt}", readings))
        return np.full(len(cells), np.nan)
    found = by_word(cells, partial(day_number, order=orders[0]))
    if not np.isfinite(found).any():
        example = next(iter(words), "")[:40]
        notes.append(no_date_note(f"{name} should be yyyy-mm-dd, not {example!r}"))
    return found
