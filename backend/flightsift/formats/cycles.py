"""Put a table's rows in order of time, and divide them into power cycles."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

import numpy as np

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import MAX_DURATION_S, check_duration
from flightsift.formats.table import Table
from flightsift.recording import Array, Mask, Parameter, Recording
from flightsift.recording.model import Restart
from flightsift.recording.notes import Note, clock_note
from flightsift.recording.series import running_median

LONGEST_PAUSE_S = 12 * 3600.0
# A clock that goes back by no more than this was corrected, not restarted.
_CORRECTED_BY_S = 120.0
_LEAST_ROWS = 20
_AROUND_ROWS = 8
_SAMPLED_COLUMNS = 40
_BETWEEN_CYCLES_S = 60
_MOST_CYCLES = 2000


def in_order(stamps: Array, table: Table, notes: list[str]) -> np.ndarray:
    """Return the row numbers, oldest first. Only a table that is newest first is reordered."""
    rows, steps = np.arange(len(stamps)), np.diff(stamps[np.isfinite(stamps)])
    if (steps < 0).sum() <= max(4 * int((steps > 0).sum()), 1):
        return rows
    notes.append(clock_note("the time stamps run newest first, so the rows were turned round"))
    if steps.all():
        return rows[::-1]
    # A spreadsheet's sort leaves rows of one stamp as they were. Take the smoother order.
    ties_kept = np.argsort(-np.cumsum(np.diff(stamps, prepend=np.nan) != 0), kind="stable")
    values = _values(table)
    paths = [np.nansum(np.abs(np.diff(values[:, o])), axis=1) for o in (ties_kept, rows[::-1])]
    return ties_kept if np.sign(paths[0] - paths[1]).sum() < 0 else rows[::-1]


def period_of(stamps: Array) -> float:
    """Return the median step between time stamps that differ."""
    steps = np.abs(np.diff(stamps))
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0


def strays(stamps: Array) -> Mask:
    """Return which time stamps lie far from their neighbours on both sides. None may be NaN."""
    if (np.diff(stamps) >= 0).all():
        return np.zeros(len(stamps), dtype=bool)
    return np.abs(stamps - running_median(stamps, 5, "edge")) > 3 + 5 * period_of(stamps)


def split(
    stamps: Array,
    table: Table,
    notes: list[str],
    longest_pause_s: float = LONGEST_PAUSE_S,
    settled_from: int = 0,
    cuts: Iterable[int] = (),
) -> list[np.ndarray]:
    """Return the row numbers of each power cycle. Rows that were stored twice count once.

    A cycle starts at each of `cuts`, after a long pause, and where the clock restarts. A jump that
    remains inside a cycle is the clock being set: the jump comes before row `settled_from`, or is a
    small step back, or the measurements run straight through it.
    """
    rows = np.flatnonzero(np.isfinite(stamps))
    rows, starts = rows[~strays(stamps[rows])], set(cuts)
    steps, period = np.diff(stamps[rows]), period_of(stamps[rows])
    jumps = np.flatnonzero((steps > longest_pause_s) | (steps < -3 - 5 * period))
    if not len(jumps) and not starts:
        return [np.arange(len(stamps))]
    if len(jumps) + len(starts) > _MOST_CYCLES:
        raise UnreadableFileError(f"its clock jumps more than the limit of {_MOST_CYCLES:,} times")
    values = _values(table)
    repeated = _stored_before(stamps, values, rows[jumps[steps[jumps] < 0] + 1])
    if repeated.any():
        notes.append(Note("rows that were stored twice count once", count=repeated.sum()))
        rows = rows[~repeated[rows]]
        steps = np.diff(stamps[rows])
        jumps = np.flatnonzero((steps > longest_pause_s) | (steps < -_CORRECTED_BY_S))
    for jump in jumps[np.abs(steps[jumps]) > _CORRECTED_BY_S]:
        just_on = steps[jump] < 0 and rows[jump] < _LEAST_ROWS
        around = rows[max(jump + 1 - _AROUND_ROWS, 0) : jump + 1 + _AROUND_ROWS]
        if not (just_on or rows[jump] < settled_from or _runs_through(values[:, around])):
            starts.add(rows[jump] + 1)
    pieces = np.split(np.arange(len(stamps)), sorted(starts))
    found = [kept for piece in pieces if len(kept := piece[~repeated[piece]]) > 1]
    if not found:
        check_duration(np.ptp(stamps[rows]))
        raise UnreadableFileError("its rows are too far apart in time to be a recording")
    if lone := len(stamps) - repeated.sum() - sum(map(len, found)):
        notes.append(clock_note("stray time stamps ignored", lone))
    return found


def end_to_end(
    cycles: Iterable[tuple[Array, datetime | None, str | None]],
) -> tuple[Array, list[Restart]]:
    """Lay power cycles one after another on one clock, a minute apart.

    Each cycle is its times, start and tail. Return all the times, and where each cycle begins.
    """
    times: list[Array] = []
    restarts = []
    for own_times, start, tail in cycles:
        at_s = float(np.ceil(times[-1][-1]) + _BETWEEN_CYCLES_S) if times else 0.0
        times.append(own_times + at_s)
        restarts.append(Restart(at_s, start, tail))
    return np.concatenate(times), restarts


def recording_of(
    kind: str, parameters: list[Parameter], restarts: list[Restart], notes: list[str]
) -> Recording:
    """Return a recording of the format `kind`. `restarts` holds every power cycle's start."""
    first, *later = restarts
    facts = first.tail, first.aircraft_type, first.start
    return Recording(kind, parameters, *facts, notes, restarts=later)


def on_one_clock(whole: Recording) -> Recording:
    """Move a recording's power cycles to their true times, if they are dated and in order."""
    restarts, first = whole.restarts, whole.start
    dated = all(r.start and r.tail in (None, whole.tail) for r in restarts)
    if not (restarts and first and dated):
        return whole
    shifts = np.array(
        [0, *((r.start - first).total_seconds() - r.at_s for r in restarts if r.start)]
    )
    if (np.diff(shifts) < 0).any() or whole.duration_s + shifts[-1] > MAX_DURATION_S:
        return whole
    edges = np.array([each.at_s for each in restarts])
    moved = [
        replace(p, times=p.times + shifts[edges.searchsorted(p.times, "right")])
        for p in whole.parameters
    ]
    return replace(whole, parameters=moved, restarts=[])


def _values(table: Table) -> Array:
    """Return the first columns of a table as numbers, indexed [column, row]."""
    return np.array([table.numbers(c)[0] for c in range(min(table.width, _SAMPLED_COLUMNS))])


def _stored_before(stamps: Array, values: Array, steps_back: np.ndarray) -> Mask:
    """Return which rows repeat the stamp and values of a row before the clock went back."""
    repeated = np.zeros(len(stamps), dtype=bool)
    if not len(steps_back):
        return repeated
    # A row counter would tell the copies apart.
    measured = values[~(np.diff(values) > 0).all(axis=1)]
    digests = np.nansum(measured * np.sqrt(np.arange(len(measured)) + 2.0)[:, None], axis=0)
    _, first, which = np.unique(stamps.round(1) + 1j * digests, True, True, equal_nan=False)
    for piece in np.split(np.arange(len(stamps)), steps_back)[1:]:
        known = first[which[piece]] < piece[0]
        # A parked aircraft can repeat a few rows by chance.
        repeated[piece] = known if known[:_LEAST_ROWS].mean() > 0.9 else False
    return repeated


def _runs_through(values: Array) -> bool:
    """Whether the steadily rising or falling columns continue smoothly across the middle row."""
    if values.shape[1] < 2 * _AROUND_ROWS:
        return False
    steps = np.diff(values)
    across, sides = steps[:, _AROUND_ROWS - 1], np.delete(steps, _AROUND_ROWS - 1, axis=1)
    before, after = (half.sum(axis=1) for half in np.split(sides, 2, axis=1))
    steady = ((sides >= 0).all(axis=1) | (sides <= 0).all(axis=1)) & (before * after > 0)
    steady &= np.count_nonzero(sides, axis=1) >= _AROUND_ROWS
    even = (across * before >= 0) & (np.abs(across) <= 3 * np.abs(sides).max(axis=1))
    return bool((steady & even).sum() >= max(2, 0.6 * steady.sum()))
