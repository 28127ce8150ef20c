"""NGAFID exports: Garmin's columns at 1 Hz, with no clock, tail or aircraft type.

The row of names is usually followed by a row of units. Some exports have none, and add a
`Time` column of elapsed seconds. A copy that was given another clock is read by that.
"""

from dataclasses import replace

import numpy as np

from flightsift.formats import cycles
from flightsift.formats.garmin_columns import COLUMNS, complete, read_parameters
from flightsift.formats.mapping import Answers
from flightsift.formats.table import Sheet
from flightsift.formats.table_clock import Clock, read_clock
from flightsift.formats.text import Text, find_header, read_units
from flightsift.formats.text_rows import read_table
from flightsift.formats.time_columns import guess_timing
from flightsift.recording import Recording, motion
from flightsift.recording.notes import clock_note

_LEAST_KNOWN_COLUMNS = 6
# The unit behind an export skips rows, and nothing shows where.
_CLOCK_ERROR_S = 2.5
_THINNED_FROM = 1.4


def has_columns(keys: set[str]) -> bool:
    """Whether a table's name keys are those of an NGAFID export."""
    # IAS, Pitch and Roll appear in many formats; these altitude names only in Garmin's.
    garmin_altitude = keys & {"altagl", "altmsl", "altb", "altind"}
    return bool(garmin_altitude) and len(keys & COLUMNS.keys()) >= _LEAST_KNOWN_COLUMNS


def open_text(text: Text) -> Sheet | None:
    """Parse an NGAFID export's table, or return None for any other text."""
    if (header := find_header(text.head, has_columns)) is None:
        return None
    notes: list[str] = []
    units, first_row = read_units(text.head, header)
    return Sheet(header.names, units, read_table(text.lines, header, first_row, notes), [], notes)


def read(sheet: Sheet, answers: Answers) -> Recording:
    """Turn an NGAFID table into a recording. With no time column, rows are a second apart."""
    table, notes = sheet.table, sheet.notes
    if not any(sheet.units):
        notes.append("no row of units: Garmin's usual units are assumed")
    timing = guess_timing(sheet).answered(answers)
    each_second = Clock(np.arange(table.rows, dtype=np.float64))
    clock = read_clock(sheet, timing, notes) if timing.column else each_second
    rows = clock.rows
    names = ["" if at in clock.columns else name for at, name in enumerate(sheet.names)]
    parameters = read_parameters(table.take(rows), names, sheet.units, clock.times[rows], notes)
    recording = cycles.recording_of("ngafid", parameters, clock.restarts, notes)
    recording.clock_error_s, recording.questions = _CLOCK_ERROR_S, [*clock.questions]
    recording = recording if timing.column else _at_true_spacing(recording)
    complete(recording, sheet, answers)
    return recording


def _at_true_spacing(recording: Recording) -> Recording:
    """Stretch the clock if the aircraft's motion shows that only every nth row was kept."""
    seconds, witness = motion.clock_stretch(recording)
    if seconds < _THINNED_FROM:
        return recording
    about = round(seconds) if seconds > 1.8 else round(seconds, 2)
    recording.notes.append(
        clock_note(f"it has no clock: rows are about {about:g} s apart, as {witness} show")
    )
    times = (recording.parameters[0].times * seconds).round(3)
    parameters = [
        replace(p, times=times, rate_hz=round(1 / seconds, 3)) for p in recording.parameters
    ]
    return replace(recording, parameters=parameters)
