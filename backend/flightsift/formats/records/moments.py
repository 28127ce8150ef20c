"""Parse dates and times of day as scheduling systems and people write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from math import isnan

from flightsift.formats.dates import DAY_S, ORDERS, Order, ambiguity, day_number, fitting_orders
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.records.rows import BadRowError, quoted
from flightsift.formats.zones import zone_in

_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? *")
_SERIAL = re.compile(r"([3-6][0-9]{4})[.,]([0-9]+)")
_ENDING = r" *(?P<half>[ap]\.?m\.?)? *(?P<zone>[a-z]{1,5}|(?:utc|gmt)?[+-]\d\d:?\d\d|[+-]0\d)?"
# A lone +1 is a timetable's mark for the next day.
_ENDING += r" *(?:\(?\+(?P<days>[1-3])\)?)?"
_WITH_COLON = re.compile(
    r"(?ia)(?:(?P<day>.*\d)(?:T|[ ,]+))?"
    r"(?P<hours>\d\d?):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d)(?:[.,]\d+)?)?" + _ENDING
)
_FOUR_DIGITS = re.compile(
    r"(?ia)(?:(?P<day>\S{6,}) +)?(?P<hours>\d\d)(?P<minutes>[0-5]\d)(?P<seconds>)" + _ENDING
)

_RANGE = re.compile(
    r"(?i)(?P<start>(?:.*[ ,])?(?:\d\d?:\d\d|\d{4}) *(?P<half>[ap]\.?m\.?)?(?P<zone> ?(?:z|utc))?)"
    r" *(?:[-\N{EN DASH}\N{EM DASH}]|to) *(?P<end>\d\d?:\d\d|\d{4})(?P<rest>(?![-/.:\d]).*)"
)


@dataclass(frozen=True)
class Written:
    """The day, time and zone in one cell. `day` is text, since the whole file decides its order."""

    day: str
    clock: timedelta | None = None
    zone: tzinfo | None = None


def split_moment(cell: str) -> Written:
    """Split a cell into its day, time of day and zone, any of which may be absent."""
    cell = _WEEKDAY.sub("", cell)
    if serial := _SERIAL.fullmatch(cell):
        return Written(serial[1], timedelta(seconds=round(float(f"0.{serial[2]}") * DAY_S)))
    # A spreadsheet drops the noughts from 0930.
    padded = cell.zfill(4) if cell.isdecimal() else cell
    found = _WITH_COLON.fullmatch(cell) or _FOUR_DIGITS.fullmatch(padded)
    if found is None or (found["day"] and not _is_day(found["day"])):
        return Written(found["day"] if found and ":" in cell else cell)
    hours = int(found["hours"])
    if hours > (12 if found["half"] else 24):
        return Written(cell)
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"][0] in "pP")
    word = (found["zone"] or "").upper()
    zone = zone_in(f"({word})") if word else None
    if word not in ("", "L", "LT", "LOCAL") and zone is None:
        return Written(cell)
    seconds = 3600 * hours + 60 * int(found["minutes"]) + int(found["seconds"] or 0)
    return Written(found["day"] or "", timedelta(int(found["days"] or 0), seconds), zone)


def _is_day(text: str) -> bool:
    return any(not isnan(day_number(text, order)) for order in ORDERS)


def split_range(cell: str) -> tuple[str, str] | None:
    """Return the start and the end in a cell like 06:30-07:45, or None if it is no range.

    With seconds, or after a T, the second half is an offset from UTC.
    """
    found = _RANGE.fullmatch(cell)
    if not found or re.search(r"\dT\d", cell):
        return None
    start, end = found["start"].strip(), found["end"] + found["rest"]
    half = re.match(r"(?i) *([ap]\.?m\.?)?(.*)", found["rest"])
    assert half
    if half[1] and not found["half"]:
        # 11:00-1:00 PM begins in the morning.
        first, last = (split_moment(f"{each} {half[1]}").clock for each in (start, found["end"]))
        morning = first is not None and last is not None and first > last
        start += " AM" if morning and half[1][0] in "pP" else " PM" if morning else f" {half[1]}"
    return start + re.sub(r"\(?\+[1-3]\)?$", "", half[2]) * (not found["zone"]), end


def order_of(cells: Iterable[str], given: Order | None) -> Order:
    """Return the order of day, month and year in these cells: as `given`, or as they show.

    Raise UnreadableFileError if the dates are ambiguous.
    """
    days = sorted({split_moment(cell).day for cell in set(cells)})
    if given and any(not isnan(day_number(day, given)) for day in days):
        return given
    if len(orders := fitting_orders(days)) > 1:
        doubt, _ = ambiguity(days, orders)
        raise UnreadableFileError(f"the {doubt} Choose the order of its dates")
    return orders[0]


def day_of(text: str, order: Order) -> date:
    """Parse a date in the given order of day, month and year, or raise BadRowError."""
    if not text:
        raise BadRowError("it has no date")
    if isnan(number := day_number(text, order)):
        raise BadRowError(f"{quoted(text)} is no date")
    return date(1970, 1, 1) + timedelta(number)


def in_utc(day: date, clock: timedelta, zone: tzinfo) -> datetime:
    """Convert a local date and time of day to UTC."""
    return (datetime.combine(day, time(), zone) + clock).astimezone(UTC)
