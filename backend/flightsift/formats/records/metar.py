"""Read archives of METAR weather reports, with python-metar as the decoder.

A report gives only its day of the month. Archives put the full date on its line, as Iowa State's,
Ogimet's, NCEI's and the Aviation Weather Center's do, or on the line above, as NOAA's cycles do.
"""

import json
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import islice
from math import isnan
from typing import Any

from metar.Metar import Metar

from flightsift.formats.dates import ORDERS, Order, day_number
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.records.rows import (
    BadRowError,
    Place,
    Records,
    place_word,
    quoted,
    sheets_of,
)

_REPORT = re.compile(
    r"(?a)(?<![A-Z0-9])(?:(?P<kind>METAR|SPECI|TAF) +)?(?:(?:COR|AMD|CC[A-Z]) +)?"
    r"(?P<station>[A-Z][A-Z0-9]{3}) +(?P<day>\d\d)(?P<hour>\d\d)(?P<minute>\d\d)Z"
    r"(?P<body>[^,;\t|\"=]*)"
)
_DATE = re.compile(
    r"(?a)(?<=^\d{4}\w{6}\d{5})(?P<ncei>(?:19|20)\d{6})(?=\d{4}\w[-+]\d{5})"
    r"|(?<![\d.])(?:(?P<iso>(?:19|20)\d\d[-/,.]\d\d?[-/,.]\d\d?)"
    r"|(?P<packed>(?:19|20)\d{6})(?=\d{4}\b)"
    r"|(?P<other>\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[- ][A-Za-z]{3}[- ]\d{2,4})(?![\d.])"
    r"|(?P<serial>[34]\d{4})(?=[.,]\d+|[,;\t]))"
)
# Without its unit, the decoder would guess one.
_WIND = re.compile(r" (\d{3}|VRB|///)P?\d{2,3}(GP?\d{2,3})?(KTS?|MPS|KMH)\b")
# A forecast's period, or the word for a missed report.
_NO_OBSERVATION = re.compile(r" *(\d{4}/\d{4} |NIL)")
# A correction is marked COR or, in Canada and some other countries, CCA, CCB and so on.
_CORRECTED = re.compile(r"\b(COR|CC[A-Z]) ")
_LONGEST = 500
_LONGEST_GAP_DAYS = 20
# JSON Lines has an object on each line.
_BETWEEN_OBJECTS = re.compile(r"\}\s*\n\{")


@dataclass(frozen=True)
class Observation:
    """One METAR report. The wind's direction is true, and None if the wind is variable."""

    station: str
    observed_at: datetime
    text: str
    wind_from_deg: float | None
    wind_kt: float | None
    gust_kt: float | None
    visibility_m: float | None
    ceiling_ft: float | None
    temperature_c: float | None
    pressure_hpa: float | None


def decode(text: str, observed_at: datetime) -> Observation:
    """Decode a report, or raise BadRowError if none of its weather can be read."""
    with warnings.catch_warnings(action="ignore"):  # it warns of each national group
        found = Metar(_CORRECTED.sub("", text), observed_at.month, observed_at.year, strict=False)
    body = re.split(r" (?:RMK|TEMPO|BECMG)\b", text)[0]
    windy = found.wind_speed is not None and _WIND.search(body)
    if not windy and not (found.temp or found.press):
        raise BadRowError(f"{quoted(text)} cannot be decoded")
    covering = [base for cover, base, _ in found.sky if cover in ("BKN", "OVC", "VV") and base]
    return Observation(
        found.station_id or "",
        observed_at,
        text,
        wind_from_deg=found.wind_dir.value() if windy and found.wind_dir else None,
        wind_kt=round(found.wind_speed.value("KT"), 1) if windy and found.wind_speed else None,
        gust_kt=round(found.wind_gust.value("KT"), 1) if windy and found.wind_gust else None,
        # The decoder takes a missing visibility for 10 km.
        visibility_m=round(found.vis.value("M")) if found.vis and " //// " not in body else None,
        ceiling_ft=min((base.value("FT") for base in covering), default=None),
        temperature_c=found.temp.value("C") if found.temp else None,
        pressure_hpa=round(found.press.value("MB"), 1) if found.press else None,
    )


@dataclass(frozen=True)
class _Line:
    """A report, and the date that its archive `stated` for it, if any."""

    place: Place
    report: re.Match[str]
    stated: str | None

    def month(self, order: Order) -> str | None:
        """Return the report's month, as 2024-06, from the stated date read in `order`, or None.

        The stated date may be local, so the report's own day may be a day either side.
        """
        if isnan(number := day_number(self.stated or "", order)):
            return None
        near = [date(1970, 1, 1) + timedelta(number + n) for n in (-1, 0, 1)]
        return next((f"{each:%Y-%m}" for each in near if each.day == int(self.report["day"])), None)


def read_metars(data: bytes, month: str | None = None) -> Records[Observation]:
    """Read the METAR reports in a file. `month`, as 2024-06, dates reports that have no date."""
    records = Records[Observation]()
    sheets = (_as_lines(place_word(name), lines) for name, lines in sheets_of(data))
    found = [each for word, lines in sheets for each in _reports(word, lines, records)]
    if not found:
        raise UnreadableFileError("it holds no report like LFPO 211430Z 25012KT CAVOK 21/09")
    if month:
        _check_one_month([line for line in found if not line.stated])
    # One line can fit with its day and month either way, so the whole file decides.
    fits = {order: sum(bool(line.month(order)) for line in found) for order in ORDERS}
    orders = [order for order, number in fits.items() if number == max(fits.values())]
    for line in found:
        try:
            text = " ".join(line.report[0].split())[:_LONGEST]
            records.items.append((line.place, decode(text, _observed_at(line, orders, month))))
        except BadRowError as error:
            records.problems.append((line.place, str(error)))
    return records


def _as_lines(word: str, lines: list[str]) -> tuple[str, list[str]]:
    """Return lines with plain spaces or, for JSON, a line for each report with its date."""
    text = unicodedata.normalize("NFKC", "\n".join(lines))
    if not re.match(r"\s*[\[{]", text):
        return word, text.split("\n")
    found: list[str] = []

    def collect(entry: dict[str, Any]) -> dict[str, Any]:
        """Add a JSON object's report, with its date, to `found`.

        The time may be text or seconds since 1970, and may lie one level down.
        """
        inner = (v for each in entry.values() if isinstance(each, dict) for v in each.values())
        values = [*entry.values(), *inner]
        stamps = [each for each in values if isinstance(each, int) and 9e8 < each < 4e9]
        days = [f"{datetime.fromtimestamp(each, UTC):%Y-%m-%d}" for each in stamps]
        days += [day[0] for each in values if isinstance(each, str) and (day := _DATE.match(each))]
        reports = (v for v in entry.values() if isinstance(v, str) and _REPORT.search(v))
        found.extend(f"{''.join(days[:1])},{report}" for report in islice(reports, 1))
        return entry

    array = text if text.lstrip()[0] == "[" else f"[{_BETWEEN_OBJECTS.sub('},{', text)}]"
    try:
        json.loads(array, object_hook=collect)
    except (ValueError, RecursionError) as error:
        raise UnreadableFileError(f"JSON that is damaged or cut short ({error})") from None
    return "report", found


def _reports(word: str, lines: list[str], records: Records[Observation]) -> Iterator[_Line]:
    """Yield the reports in the lines, and record other lines as problems.

    Headings, remarks and a date on its own are not problems.
    """
    above, begun = "", False
    for number, line in _unwrapped(lines):
        if (found := _REPORT.search(line)) is None:
            dated = _DATE.match(line) and not re.search(r"[A-Z]{4}", line)
            if begun and not dated and not re.search(r"(?i)^\W*$|^ *#|metar$|\bNIL\b", line):
                records.problems.append((Place.of(word, number), "it holds no report"))
            above = line if dated else ""
            continue
        stated = _DATE.search(f"{line[: found.start()]} {line[found.end() :]} {above}")
        above, begun = "", True
        if not (found["kind"] == "TAF" or _NO_OBSERVATION.match(found["body"])):
            yield _Line(Place.of(word, number), found, stated[0] if stated else None)


def _check_one_month(lines: list[_Line]) -> None:
    """Refuse undated reports whose days jump as they would at the start of another month."""
    last_days: dict[str, int] = {}
    for line in lines:
        day, station = int(line.report["day"]), line.report["station"]
        if abs(day - last_days.get(station, day)) > _LONGEST_GAP_DAYS:
            raise UnreadableFileError(
                f"its lines give no date, and at {line.place} another month seems to begin: "
                "split it there"
            )
        last_days[station] = day


def _unwrapped(lines: list[str]) -> Iterator[tuple[int, str]]:
    """Yield each line with its number. A long report goes on in indented lines."""
    held = 0, ""
    for number, line in enumerate(lines, start=1):
        indented = line.startswith("  ") and not (_REPORT.search(line) or _DATE.search(line))
        if indented and _REPORT.search(held[1]):
            held = held[0], f"{held[1]} {line.strip()}"
        else:
            yield held
            held = number, line
    yield held


def _observed_at(line: _Line, orders: list[Order], month: str | None) -> datetime:
    day, hour, minute = (int(line.report[part]) for part in ("day", "hour", "minute"))
    if line.stated:
        if not (months := {line.month(order) for order in orders} - {None}):
            raise BadRowError(
                f"the date {quoted(line.stated)} does not fit its report's, day {day}"
            )
        if len(months) > 1 and month not in months:
            raise BadRowError(f"the date {quoted(line.stated)} is ambiguous: choose the month")
        month = months.pop() if len(months) == 1 else month
    if month is None:
        raise BadRowError("its line gives no date: choose the month")
    with suppress(ValueError):
        return datetime(int(month[:4]), int(month[5:]), day, hour, minute, tzinfo=UTC)
    raise BadRowError(f"{day:02}{hour:02}{minute:02}Z is no time in {month}")


def corrections_in(text: str) -> int:
    """Return how many times a METAR report has been corrected, by its COR or CCx mark."""
    marks = _CORRECTED.findall(text.partition(" RMK")[0])
    return max((1 if each == "COR" else 1 + ord(each[2]) - ord("A") for each in marks), default=0)
