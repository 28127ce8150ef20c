"""NGAFID exports: Garmin's columns at 1 Hz, with no clock, tail or aircraft type.

The row of names is usually followed by a row of units. Some exports have none, and add a
`Time` column of elapsed seconds.
"""

from dataclasses import replace

import numpy as np

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.garmin_columns import COLUMNS, read_parameters
from flightsift.formats.table import Sheet, Table
from flightsift.formats.text import Text, find_header, name_key, read_units
from flightsift.formats.text_rows import read_table
from flightsift.recording import Array, Recording, motion

_LEAST_KNOWN_COLUMNS = 6
# The unit behind an export skips rows, and nothing shows where.
_CLOCK_ERROR_S = 2.5
_THINNED_FROM = 1.4


def has_columns(keys: set[str]) -> bool:
    # IAS, Pitch and Roll appear in many formats; these altitude names only in Garmin's.
    garmin_altitude = keys & {"altagl", "altmsl", "altb", "altind"}
    return bool(garmin_altitude) and len(keys & COLUMNS.keys()) >= _LEAST_KNOWN_COLUMNS


def open_text(text: Text) -> Sheet | None:
    if (header := find_header(text.head, has_columns)) is None:
        return None
    notes: list[str] = []
    units, first_row = read_units(text.head, header)
    return Sheet(header.names, units, read_table(text.lines, header, first_row, notes), [], notes)


def read(sheet: Sheet) -> Recording:
    table, notes = sheet.table, sheet.notes
    if not any(sheet.units):
        notes.append("no row of units: Garmin's usual units are assumed")
    keys = [name_key(name) for name in sheet.names]
    times = np.arange(table.rows, dtype=np.float64)
    if "time" in keys:
        times = _elapsed(table, keys.index("time"))
    names = ["" if key == "time" else name for key, name in zip(keys, sheet.names, strict=True)]
    parameters = read_parameters(table, names, sheet.units, times, notes)
    recording = Recording("ngafid", parameters, notes=notes, clock_error_s=_CLOCK_ERROR_S)
    return recording if "time" in keys else _at_true_spacing(recording)


def _at_true_spacing(recording: Recording) -> Recording:
    """Someone may have kept only every nth row. The aircraft then moves too far in each."""
    seconds, witness = motion.clock_stretch(recording)
    if 1 / _THINNED_FROM < seconds < _THINNED_FROM:
        return recording
    about = round(seconds) if seconds > 1.8 else round(seconds, 2)
    recording.notes.append(f"it has no clock: rows are about {about:g} s apart, as {witness} show")
    times = (recording.parameters[0].times * seconds).round(3)
    parameters = [
        replace(p, times=times, rate_hz=round(1 / seconds, 3)) for p in recording.parameters
    ]
    return replace(recording, parameters=parameters)


def _elapsed(table: Table, column: int) -> Array:
    seconds = table.numbers(column)[0]
    rows = np.flatnonzero(np.isfinite(seconds))
    if not len(rows):
        raise UnreadableFileError("its Time column should hold elapsed seconds")
    if len(back := np.flatnonzero(np.diff(seconds[rows]) <= 0)):
        raise UnreadableFileError(f"Time does not rise at data row {rows[back[0] + 1] + 1:,}")
    every_row = np.arange(table.rows)
    beyond_ends = every_row - np.clip(every_row, rows[0], rows[-1])
    times = np.interp(every_row, rows, seconds[rows]) + beyond_ends
    return times - times[0]
