"""Read the timed positions in a GPX, KML or IGC file as a table."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree

import numpy as np

from flightsift.formats import dates
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.table import Sheet, numeric_table
from flightsift.formats.text import Text
from flightsift.recording.notes import Note

Point = tuple[datetime | None, float | None, float | None, float | None]
_IGC_DATE = re.compile(r"(?m)^HFDTE *(?:DATE *:)? *(\d{6}).*")
_NAMES = ("time (UTC)", "latitude", "longitude")


def open_text(text: Text) -> Sheet | None:
    """Read a GPX, KML or IGC file as a table, or return None for any other text."""
    opening = "\n".join(text.head)[:4000]
    if root := re.match(r"(?s)\s*(?:<[?!].*?>\s*)*?<(?:\w+:)?(gpx|kml)\b", opening):
        kind, content = root[1], "\n".join(text.lines).lstrip()
        if "<!ENTITY" in content:
            raise _refusal(kind, "that defines entities, as no recorder does")
    elif _IGC_DATE.search(opening):
        kind, content = "igc", _IGC_DATE.sub(r"HFDTE\1", "\n".join(text.lines))
    else:
        return None
    try:
        return {"gpx": _gpx, "kml": _kml, "igc": _igc}[kind](content)
    except UnreadableFileError:
        raise
    except Exception as error:  # each parser has its own types
        raise _refusal(kind, f"that is damaged or cut short ({str(error)[:100]})") from None


def _refusal(kind: str, fault: str) -> UnreadableFileError:
    return UnreadableFileError(f"a {kind.upper()} file {fault}")


def _sheet(kind: str, points: Sequence[Sequence[Any]], *heights: str) -> Sheet:
    """Build a table from points of a time, a latitude, a longitude and `heights` in metres."""
    timed = [(at, *rest) for at, *rest in points if isinstance(at, datetime)]
    if len(timed) < 2:
        raise _refusal(kind, "with no timed positions: a route, not a track")
    seconds = [at.replace(tzinfo=at.tzinfo or UTC).timestamp() for at, *_ in timed]
    values = np.array([rest for _, *rest in timed], dtype=np.float64).T
    # A writer that has no height puts zero.
    values[2:][~np.nan_to_num(values[2:]).any(axis=1)] = np.nan
    table = numeric_table([np.array(seconds), *values])
    units = ["s", "deg", "deg", *["m"] * len(heights)]
    return Sheet([*_NAMES, *heights], units, table, format=kind)


def _gpx(content: str) -> Sheet:
    import gpxpy  # slow to import, and few files need it

    walked = gpxpy.parse(content).walk(only_points=True)
    points = [(p.time, p.latitude, p.longitude, p.elevation) for p in walked]
    return _sheet("gpx", points, "elevation")


def _kml(content: str) -> Sheet:
    """Read a KML file's gx:Track elements, or else its time-stamped placemarks."""
    root = ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", content))
    holders = root.findall(".//{*}Track") or root.findall(".//{*}Placemark[{*}Point]")
    timed = [each for each in holders if each.find(".//{*}when") is not None]
    mode = timed[0].findtext(".//{*}altitudeMode") if timed else None
    points = [point for holder in timed for point in _kml_points(holder)]
    return _sheet("kml", points, "height" if mode == "relativeToGround" else "elevation")


def _kml_points(holder: ElementTree.Element) -> Iterator[Point]:
    places = holder.findall("{*}coord") or holder.findall("{*}Point/{*}coordinates")
    for when, place in zip(holder.findall(".//{*}when"), places, strict=True):
        if numbers := [float(each) for each in (place.text or "").replace(",", " ").split()]:
            east, north, up, *_ = *numbers, None
            yield datetime.fromisoformat((when.text or "").strip()), north, east, up


def _igc(content: str) -> Sheet:
    from aerofiles.igc import Reader

    log = Reader().read(io.StringIO(content))
    (errors, fixes), header = log["fix_records"], log["header"][1]
    # The reader takes any step back for a new day, so one stray stamp would move all after it.
    day = datetime.combine(header["utc_date"], time(), UTC)
    clock = np.array([(f["datetime"] - day).total_seconds() % dates.DAY_S for f in fixes])
    points = [
        (
            day + timedelta(seconds=seconds),
            *((fix["lat"], fix["lon"], fix["gps_alt"]) if fix["validity"] == "A" else [None] * 3),
            fix["pressure_alt"],
        )
        for fix, seconds in zip(fixes, dates.past_midnights(clock), strict=True)
    ]
    sheet = _sheet("igc", points, "elevation", "pressure altitude")
    sheet.titles = [
        ["Registration", header.get("glider_registration") or ""],
        ["Aircraft type", header.get("glider_model") or ""],
    ]
    sheet.notes += [Note("damaged fixes left out", count=len(errors))] * bool(errors)
    return sheet
