"""Turn a table's columns into parameters that have no catalogue names yet."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain, repeat

import numpy as np
import pyarrow as pa

from flightsift.formats import aircraft, cycles, numbers, positions, side_by_side
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.mapping import Timing
from flightsift.formats.table import Sheet, Table
from flightsift.formats.table_clock import read_clock
from flightsift.recording import Array, Parameter, Recording, units
from flightsift.recording.cleaning import standardise
from flightsift.recording.notes import About, Note, as_note, notes_about
from flightsift.recording.series import rate_of

FORMAT = "table"
_UNIT_IN_NAME = re.compile(r".*\S\s*[(\[\uff08](?P<unit>[^()\[\]]{1,20})[)\]\uff09]")
_HEMISPHERE = re.compile(r"(?i)^[NSEW][/_ -]?[NSEW]\b|hemi|(lat|lon).*(dir|ref|ind|[NE].?[SW]$)")
_NOT_NUMBERS = "cells that are not numbers masked"
_MOST_NAMED = 4
_SPARSE_BELOW = 0.6
# From this many rows, even an empty column is worth thinning.
_LONG_ROWS = 20_000


def read(sheet: Sheet, timing: Timing, mapped: Collection[str] | None = ()) -> Recording:
    """Turn a table into a recording whose parameters have no catalogue names yet.

    Adjacent columns that hold successive samples of one parameter are joined, unless they are
    `mapped`. If `mapped` is None, nothing is joined, and date columns beside the clock are kept.
    """
    notes = list(sheet.notes)
    clock = read_clock(sheet, timing, notes)
    rows = clock.rows
    table, times = sheet.table.take(rows), clock.times[rows]
    rate_hz, parameters, seen = rate_of(times), [], set()

    of_the_clock = {
        at for at in clock.columns if mapped is not None or sheet.names[at] == timing.column
    }

    def column(at: int, source: str) -> Iterator[Parameter]:
        """Yield a column's parameter, after its latitude and longitude if each cell holds both."""
        stated = sheet.units[at] or unit_in_name(source)
        values, states, unit = _values(table, at, source, stated, notes)
        if positions.is_named(source) and not states:
            values = positions.signed(source, unit or "", values, _compass_letters(sheet, table))
        if states and positions.may_hold_pairs(source):
            for name, degrees in positions.pairs(source, table.cells(at)).items():
                yield _without_filler_rows(Parameter(name, None, "deg", rate_hz, times, degrees))
        raw = Parameter(source, None, unit, rate_hz, times, values, states)
        yield _without_filler_rows(standardise(raw, notes))

    for group in side_by_side.neighbours(sheet.names):
        group = [at for at in group if at not in of_the_clock]
        named = [at for at in group if sheet.names[at] or np.isfinite(table.states(at)[0]).any()]
        names = [sheet.names[at] for at in named]
        if not any(names[:1]):
            continue
        columns = [p for at in named for p in column(at, sheet.names[at] or names[0])]
        fits = mapped is not None and len(columns) == len(named)
        if fits and (one := side_by_side.joined(names, columns, mapped or ())):
            notes.append(
                f"{one.source}: {len(columns)} columns are one parameter at {one.rate_hz:g} Hz"
            )
            columns = [one]
        for at, p in zip(chain(named, repeat(named[-1])), columns, strict=False):
            taken = p.source.casefold() in seen
            parameters.append(replace(p, source=f"{p.source} (column {at + 1})") if taken else p)
            seen.add(p.source.casefold())
    if len(unread := notes_about(notes, About.NOT_NUMBERS)) > _MOST_NAMED:
        surplus = {(n.about, n.source, n.count_of) for n in unread[_MOST_NAMED - 1 :]}
        notes = [n for n in map(as_note, notes) if (n.about, n.source, n.count_of) not in surplus]
        notes.append(f"{_NOT_NUMBERS} in {len(unread) - _MOST_NAMED + 1} more columns")
    if not any(p.valid.any() and not p.states for p in parameters):
        raise UnreadableFileError("it has no column of numbers beside the time")
    recording = cycles.recording_of(FORMAT, parameters, clock.restarts, notes)
    recording.tail = recording.tail or aircraft.stated_tail(sheet)
    recording.aircraft_type = recording.aircraft_type or aircraft.stated_type(sheet)
    recording.questions += clock.questions
    return recording


def _compass_letters(sheet: Sheet, table: Table) -> Iterator[pa.Array]:
    """Yield the columns that may give a position's hemisphere, such as E/W."""
    for at, name in enumerate(sheet.names):
        if _HEMISPHERE.search(name) and (cells := table.cells(at)).null_count < len(cells):
            yield cells


def unit_in_name(source: str) -> str | None:
    """Return the unit in a column name such as "IAS (kt)" or "alt_ft", or None."""
    if bracketed := _UNIT_IN_NAME.fullmatch(source):
        return bracketed["unit"].strip()
    last = re.fullmatch(r".+[ _](?P<unit>[^ _]{2,})|.+_(?P<short>[mg])", source)
    word = last and (last["unit"] or last["short"])
    return word if word and units.is_unit(word) else None


def _values(
    table: Table, column: int, source: str, unit: str | None, notes: list[str]
) -> tuple[Array, tuple[str, ...], str | None]:
    """Return a column's values, its words if it is text, and its unit."""
    values, unreadable = table.numbers(column)
    if unreadable and (measured := numbers.with_units(table, column, unit)):
        values, unreadable, unit = measured
    if unreadable and unreadable > (readable := np.isfinite(values).sum()):
        if positions.is_named(source):
            values = positions.in_degrees(table.cells(column))
        if np.isfinite(values).sum() <= unreadable / 2:
            return *table.states(column), unit
        unreadable += readable - np.isfinite(values).sum()
    if unreadable:
        notes.append(Note(f"{source}: {_NOT_NUMBERS}", About.NOT_NUMBERS, unreadable, source))
    values = numbers.without_codes(values, source, notes)
    return numbers.with_thousands(values, source, notes), (), unit


def _without_filler_rows(p: Parameter) -> Parameter:
    """Drop the blank rows between a slow parameter's samples, which are not dropouts."""
    filled = np.flatnonzero(p.valid)
    if len(p.times) > _LONG_ROWS and len(filled) < 3:
        rows = filled if len(filled) else np.zeros(1, dtype=int)
        return replace(p, times=p.times[rows], values=p.values[rows])
    if len(filled) < 3 or len(filled) >= _SPARSE_BELOW * len(p.times):
        return p
    stride = int(np.median(np.diff(filled)))
    if stride == 1:
        return p
    even = not ((filled - filled[0]) % stride).any()
    rows = np.arange(filled[0] % stride, len(p.times), stride) if even else filled
    times = p.times[rows]
    return Parameter(p.source, None, p.unit, rate_of(times), times, p.values[rows], p.states)
