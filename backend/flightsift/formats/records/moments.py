"""Days and times of day, as schedulers and people write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from math import isnan

from flightsift.formats.dates import AMBIGUOUS, DAY_S, day_number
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


@dataclass(frozen=True)
class Written:
    """What one cell says of a moment. Its `day` is still text, since a file decides its order."""

    day: str
    clock: timedelta | None = None
    zone: tzinfo | None = None


def split_moment(cell: str) -> Written:
    """Split a cell that holds a day, a time of day, or both."""
    cell = _WEEKDAY.sub("", cell)
    if serial := _SERIAL.fullmatch(cell):
        return Written(serial[1], timedelta(seconds=round(float(f"0.{serial[2]}") * DAY_S)))
    # A spreadsheet drops the noughts from 0930.
    padded = cell.zfill(4) if cell.isdecimal() else cell
    found = _WITH_COLON.fullmatch(cell) or _FOUR_DIGITS.fullmatch(padded)
    if found is None or (found["day"] and isnan(_either_way(found["day"]))):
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


def _either_way(day: str) -> float:
    return day_number(day, True) if isnan(day_number(day, False)) else day_number(day, False)


def is_day_first(cells: Iterable[str], given: bool | None) -> bool:
    """Say which way a file's dates go. Unless that is `given`, its own dates must show it."""
    if given is not None:
        return given
    days = {split_moment(cell).day for cell in set(cells)}
    readings = {day: (day_number(day, True), day_number(day, False)) for day in sorted(days)}
    shown = {isnan(b) for a, b in readings.values() if isnan(a) != isnan(b)}
    open_ones = [day for day, (a, b) in readings.items() if a != b and not isnan(a + b)]
    if len(shown) != 1 and open_ones:
        raise UnreadableFileError(f"{AMBIGUOUS} in {quoted(open_ones[0])}: say which comes first")
    return True in shown


def day_of(text: str, day_first: bool) -> date:
    if not text:
        raise BadRowError("it has no date")
    if isnan(number := day_number(text, day_first)):
        raise BadRowError(f"{quoted(text)} is no date")
    return date(1970, 1, 1) + timedelta(number)


def in_utc(day: date, clock: timedelta, zone: tzinfo) -> datetime:
    return (datetime.combine(day, time(), zone) + clock).astimezone(UTC)


def zone_named(name: str) -> tzinfo:
    """Return the zone that a user gave, such as UTC, UTC-5 or Europe/Paris."""
    if not re.fullmatch(r"[A-Za-z_/]+|(?i:utc|gmt) ?[-+][0-9:]+", name) or not (
        zone := zone_in(name)
    ):
        raise UnreadableFileError(f"{quoted(name)} is no time zone: give one like Europe/Paris")
    return zone
