"""Garmin flight data logs: G1000, G1000 NXi, Perspective, G3X and G5.

A log has a line that describes the airframe, a line of units (on the G3X, of long names with
the unit in brackets), a line of column names, and about one row a second. The G5 writes UTC where
the others write local time, and keeps many power cycles in one file.
"""

import re
import unicodedata
from datetime import UTC, datetime

import numpy as np

from flightsift.formats import cycles, dates
from flightsift.formats.clock import row_times
from flightsift.formats.dates import Order
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.garmin_columns import G3X_COLUMNS, G5_COLUMNS, complete, read_parameters
from flightsift.formats.local_time import ask_zone
from flightsift.formats.mapping import Answers
from flightsift.formats.table import Sheet
from flightsift.formats.text import Header, Text, find_header, name_key, split_cells
from flightsift.formats.text_rows import read_table
from flightsift.recording import Array, Recording
from flightsift.recording.model import Restart
from flightsift.recording.notes import clock_note
from flightsift.recording.questions import Question

_LOCAL, _UTC = ("lcldate", "lcltime"), ("utcdate", "utctime")
_CLOCK_COLUMNS = {*_LOCAL, *_UTC, "utcofst"}
_G3X = "G3X or G5"
# A unit logs while it has power, so after a longer pause it was switched on anew.
_LONGEST_PAUSE_S = 1800
_LONGEST_WAIT_FOR_A_FIX_ROWS = 900
# Rows are stamped in whole seconds.
_CLOCK_ERROR_S = 0.8


def has_columns(keys: set[str]) -> bool:
    """Whether a table's name keys include a Garmin log's date and time columns."""
    return keys >= set(_LOCAL) or (keys >= set(_UTC) and bool(keys & {"altgps", "altind", "altp"}))


def recognises(text: Text) -> bool:
    """Whether text is a Garmin flight data log."""
    return bool(find_header(text.head, has_columns)) or "#airframe_info" in text.head[0].lower()


def read_text(text: Text, answers: Answers) -> Recording:
    """Read a Garmin log's text into a recording, with the airframe's identity and type."""
    header = find_header(text.head, has_columns)
    if header is None:
        raise UnreadableFileError(
            "a Garmin log with no line of names that has Lcl Date and Lcl Time"
        )
    notes: list[str] = []
    table = read_table(text.lines, header, header.line + 1, notes)
    opening = [line for line in text.head[: header.line] if line.strip(' ,;\t"')]
    family = _G3X if opening and "(hh:mm" in name_key(opening[-1]) else None
    sheet = Sheet(*_names_and_units(header, opening, notes), table, [], notes, format=family)
    recording = read(sheet, answers)
    airframe = _airframe(opening)
    recording.tail = airframe.get("system_id") or airframe.get("serial_number")
    recording.aircraft_type = airframe.get("airframe_name")
    return recording


def read(sheet: Sheet, answers: Answers) -> Recording:
    """Turn a table of Garmin's columns, from any kind of file, into a recording."""
    keys, questions = [name_key(name) for name in sheet.names], list[Question]()
    rows, times, restarts = _clock(sheet, keys, answers.date_order, questions)
    names = ["" if key in _CLOCK_COLUMNS else n for key, n in zip(keys, sheet.names, strict=True)]
    own: dict[str, tuple[str, str]] = {}
    if sheet.format == _G3X or {"gpsvele", "gpsvelocitye(m/s)"} & set(keys):
        own = G3X_COLUMNS if set(_LOCAL) <= set(keys) else G5_COLUMNS
    table, notes = sheet.table.take(rows), sheet.notes
    parameters = read_parameters(table, names, sheet.units, times, notes, own)
    recording = cycles.recording_of("garmin", parameters, restarts, notes)
    recording.clock_error_s, recording.questions = _CLOCK_ERROR_S, questions
    complete(recording, sheet, answers)
    return recording


def _airframe(opening: list[str]) -> dict[str, str]:
    line = next((line for line in opening if re.search(r"(?i)airframe_info|#info", line)), "")
    # A spreadsheet doubles the quotes, or drops them.
    if re.search(r'=""\w', line):
        line = line.replace('""', '"')
    pairs = re.findall(r'(\w+)=(?:"([^"]*)"|([^,;\t|"]*))', line)
    values = {key.lower(): (quoted or bare).strip() for key, quoted, bare in pairs}
    return {key: value for key, value in values.items() if value}


def _names_and_units(
    header: Header, opening: list[str], notes: list[str]
) -> tuple[list[str], list[str]]:
    names = list(header.names)
    above = split_cells(opening[-1], header.separator) if opening else []
    if not any("hh:mm" in cell.lower() for cell in above):
        notes.append("no line of units: Garmin's usual units are assumed")
        return names, []
    if not any("(hh:mm" in name_key(cell) for cell in above):
        return names, above
    units = []
    for column, title in enumerate(above[: len(names)]):
        long_name, _, unit = unicodedata.normalize("NFKC", title).partition("(")
        units.append(unit.rstrip(")"))
        if not header.names[column]:
            names[column] = long_name.strip()
    return names, units


def _clock(
    sheet: Sheet, keys: list[str], given: Order | None, questions: list[Question]
) -> tuple[np.ndarray, Array, list[Restart]]:
    """Return the rows in order of time, their times, and where each power cycle starts."""
    table, notes, local = sheet.table, sheet.notes, set(_LOCAL) <= set(keys)
    date, time = (keys.index(key) for key in (_LOCAL if local else _UTC))
    time_of_day = dates.times_of_day(table.cells(time))
    if np.isnan(time_of_day).all():
        if len(cells := table.cells(time).drop_null()):
            example = cells[0].as_py()[:40]
            raise UnreadableFileError(f"{sheet.names[time]} should be hh:mm:ss, not {example!r}")
        notes.append(clock_note("the clock was never set: one row a second is assumed"))
        return np.arange(table.rows), np.arange(float(table.rows)), [Restart(0, None)]
    days = dates.days(table.cells(date), sheet.names[date], given, notes, questions)
    dated = bool(np.isfinite(days + time_of_day).any())
    stamps = time_of_day + days * dates.DAY_S if dated else dates.past_midnights(time_of_day)
    offsets = np.full(table.rows, np.nan if local else 0.0)
    if local and "utcofst" in keys:
        offsets = dates.offsets(table.cells(keys.index("utcofst")))
    if np.isfinite(stamps - offsets).any():
        stamps = stamps - offsets
    elif dated:
        questions.append(ask_zone(sheet.names[time]))
    order, fixed = cycles.in_order(stamps, table, notes), np.ones(table.rows, dtype=bool)
    # Before its clock is set, a unit leaves the date blank. A row with a word there is a total.
    if (untimed := np.isnan(time_of_day)).any():
        worded = dates.by_word(table.cells(date), lambda cell: bool(re.search("[A-Za-z]{3}", cell)))
        order = order[~(untimed & (worded == 1))[order]]
    if "latitude" in keys:
        fixed = np.isfinite(table.numbers(keys.index("latitude"))[0])
    settled = min(int(fixed[order].argmax()), _LONGEST_WAIT_FOR_A_FIX_ROWS)
    found = cycles.split(stamps[order], table.take(order), notes, _LONGEST_PAUSE_S, settled)
    kept = [order[cycle] for cycle in found if np.isfinite(stamps[order[cycle]]).any()]
    timed = [row_times(stamps[rows], int(fixed[rows].argmax()), notes) for rows in kept]
    return np.concatenate(kept), *cycles.end_to_end(
        (times, datetime.fromtimestamp(round(first), UTC) if dated else None, None)
        for times, first in timed
    )
