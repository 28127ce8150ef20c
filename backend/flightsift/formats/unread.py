"""Formats that are recognised but not read, each with advice on how to convert it."""

import re

from flightsift.formats.errors import UnreadableFileError

_ARDUPILOT = "in Mission Planner choose Create KML + gpx, and upload the GPX file"
_SIGNS = {
    rb"(?s)\$U, ?.{0,60}\*[0-9A-F]{2}\r?\n\$[A-Z],": (
        "a JPI engine monitor's binary download: open it in EzTrends, and export each flight as CSV"
    ),
    rb"\xa3\x95\x80": f"an ArduPilot binary log: {_ARDUPILOT}",
    rb"FMT, ?128, ?89, ?FMT,": f"an ArduPilot text log: {_ARDUPILOT}",
    rb"(?s)\x00[\x04-\x0e].{6}[\xfd\xfe]": f"a MAVLink telemetry log: {_ARDUPILOT}",
    rb"(?s)[\x0c\x0e].{7}\.FIT": "a Garmin FIT activity: in Garmin Connect, export it as GPX",
    rb"%PDF-": "a PDF document, not a recording: ask its author for the table as CSV",
}


def refuse_if_known(data: bytes) -> None:
    """Raise UnreadableFileError, with advice, if a file is of a known unsupported format."""
    for sign, cause in _SIGNS.items():
        if re.match(sign, data[:200]):
            raise UnreadableFileError(cause)
