"""The serial output of Dynon's D-series displays (D10A, D100, D180), as a logger captures it."""

import re

import numpy as np

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.table import Sheet, numeric_table
from flightsift.formats.text import Text
from flightsift.recording import Array
from flightsift.recording.angles import mean_direction
from flightsift.recording.notes import Note

FORMAT = "dynon-d"
_LINE = re.compile(
    r"(\d\d)(\d\d)(\d\d)(\d\d)([+-]\d{3})([+-]\d{4})(\d{3})(\d{4})([+-]\d{4})([+-]\d{3})"
    r"([+-]\d\d)([+-]\d\d)\d\d[0-9A-F]{5}([0-9A-F])[0-9A-F]{2}([0-9A-F]{2})"
)


def open_text(text: Text) -> Sheet | None:
    """Parse a Dynon serial log into a table, or return None for any other text."""
    if sum(bool(_LINE.fullmatch(line)) for line in text.head) <= len(text.head) / 4:
        return None
    lines = [found for line in text.lines if (found := _LINE.fullmatch(line))]
    sound = [each for each in lines if sum(each[0][:-2].encode()) % 256 == int(each[14], 16)]
    if len(sound) < 2:
        raise UnreadableFileError("a Dynon serial log in which no line's checksum holds")
    fields = np.array([[*map(int, each.groups()[:12]), int(each[13], 16)] for each in sound]).T
    hours, minutes, seconds, ticks = fields[:4]
    pitch, roll, yaw, speed, altitude, rate, side, up, status = fields[4:]
    # Lines alternate between two pairs of values, and the lowest status bit says which.
    pressure = np.where(status % 2, 1.0, np.nan)
    displayed = np.where(status % 2, np.nan, 1.0)
    columns = {
        "Time (s)": _times(hours * 3600 + minutes * 60 + seconds, ticks),
        "Pitch (deg)": pitch / 10,
        "Roll (deg)": roll / 10,
        "Yaw (deg)": yaw / 1,
        "Airspeed (m/s)": speed / 10,
        "Displayed Altitude (m)": altitude * displayed,
        "Pressure Altitude (m)": altitude * pressure,
        "Turn Rate (deg/s)": rate / 10 * displayed,
        "VSI (ft/s)": rate / 10 * pressure,
        "Lateral g (g)": side / 100,
        "Vertical g (g)": up / 10,
    }
    damaged = len(lines) - len(sound)
    notes: list[str] = [Note("lines with a wrong checksum left out", count=damaged)] * bool(damaged)
    return Sheet(list(columns), [], numeric_table(columns.values()), [], notes, format=FORMAT)


def _times(seconds: np.ndarray, ticks: np.ndarray) -> Array:
    """Return each line's time, from the clock's seconds and a counter of 64ths of a second.

    The counter wraps out of step with the clock. So the counter times the lines, and the clock says
    how many whole seconds the counter has missed.
    """
    counted = np.cumsum(np.diff(ticks, prepend=ticks[0]) % 64) / 64
    second = np.cumsum(np.diff(seconds, prepend=seconds[0]) != 0)
    behind = np.bincount(second, seconds + 0.5 - counted) / np.bincount(second)
    phase = mean_direction(360 * behind[second]) / 360
    return np.maximum(counted + phase + np.round(behind - phase)[second], 0)
