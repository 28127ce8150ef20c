"""Read archives of METAR weather reports. python-metar decodes them.

A report gives only its day of the month. Archives put the full date on its line, as Iowa State's,
Ogimet's and the Aviation Weather Center's do, or on the line above, as NOAA's does.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from math import isnan

from metar.Metar import Metar

from flightsift.formats.dates import day_number
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.records.rows import BadRowError, Records, quoted, sheets_of

_REPORT = re.compile(
    r"(?a)(?<![A-Z0-9])(?:(?P<kind>METAR|SPECI|TAF) +)?(?:(?:COR|AMD) +)?"
    r"(?P<station>[A-Z][A-Z0-9]{3}) +(?P<day>\d\d)(?P<hour>\d\d)(?P<minute>\d\d)Z"
    r"(?P<body>[^,;\t|\"=]*)"
)
_DATE = re.compile(
    r"(?a)(?<![\d.])(?:(?P<iso>(?:19|20)\d\d[-/,.]\d\d?[-/,.]\d\d?)"
    r"|(?P<packed>(?:19|20)\d{6})(?=\d{4}\b)"
    r"|(?P<other>\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|\d\d?[- ][A-Za-z]{3}[- ]\d{2,4})(?![\d.])"
    r"|(?P<serial>[34]\d{4})(?=[.,]\d+|[,;\t]))"
)
# Without its unit, the decoder would guess one.
_WIND = re.compile(r" (\d{3}|VRB|///)P?\d{2,3}(GP?\d{2,3})?(KTS?|MPS|KMH)\b")
_FORECAST = re.compile(r" *\d{4}/\d{4} ")
_LONGEST = 500


@dataclass(frozen=True)
class Observation:
    """One report. The wind is from a true direction, which is None if it is variable."""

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
        found = Metar(text, observed_at.month, observed_at.year, strict=False)
    body = re.split(r" (?:RMK|TEMPO|BECMG)\b", text)[0]
    windy = found.wind_speed is not None and _WIND.search(body)
    if not windy and not (found.decode_completed and (found.temp or found.press)):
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


def read_metars(data: bytes, month: str | None = None) -> Records[Observation]:
    """`month`, as 2024-06, dates the reports whose lines do not."""
    records = Records[Observation]()
    for word, lines in sheets_of(data):
        above, begun = "", False
        for number, line in _unwrapped(lines):
            if (found := _REPORT.search(line)) is None:
                dated = _DATE.match(line) and not re.search(r"[A-Z]{4}", line)
                if begun and not dated and not re.search(r"(?i)^\W*$|^ *#|metar$|\bNIL\b", line):
                    records.problems.append((f"{word} {number}", "it holds no report"))
                above = line if dated else ""
                continue
            beside, above, begun = (
                f"{line[: found.start()]} {line[found.end() :]} {above}",
                "",
                True,
            )
            if (
                found["kind"] == "TAF"
                or _FORECAST.match(found["body"])
                or "NIL" in found["body"][:9]
            ):
                continue
            try:
                text = " ".join(found[0].split())[:_LONGEST]
                report = decode(text, _observed_at(found, beside, month))
                records.items.append((f"{word} {number}", report))
            except BadRowError as error:
                records.problems.append((f"{word} {number}", str(error)))
    if not records.items and not records.problems:
        raise UnreadableFileError("it holds no report like KGFK 211453Z 35012KT 10SM CLR 21/09")
    return records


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


def _observed_at(report: re.Match[str], beside: str, month: str | None) -> datetime:
    """The archive's date may be a local one, so the report's own may be a day either side."""
    day, hour, minute = (int(report[part]) for part in ("day", "hour", "minute"))
    if stated := _DATE.search(beside):
        numbers = {day_number(stated[0], first) for first in (True, False)}
        days = [date(1970, 1, 1) + timedelta(n) for n in sorted(numbers) if not isnan(n)]
        exact = {each for each in days if each.day == day}
        near = {each + timedelta(shift) for each in days for shift in (-1, 1)}
        fitting = exact or {each for each in near if each.day == day}
        if len(fitting) != 1:
            raise BadRowError(f"the date {quoted(stated[0])} does not fit day {day} of its report")
        month = f"{fitting.pop():%Y-%m}"
    if month is None:
        raise BadRowError("its line gives no date: choose the month")
    with suppress(ValueError):
        return datetime(int(month[:4]), int(month[5:]), day, hour, minute, tzinfo=UTC)
    raise BadRowError(f"{day:02}{hour:02}{minute:02}Z is no time in {month}")
