"""Give each row of a table its time: in order, strictly rising, one power cycle after another."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np

from flightsift.formats import aircraft, cycles
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_duration
from flightsift.formats.mapping import Timing
from flightsift.formats.table import Sheet
from flightsift.formats.time_columns import EPOCH_S, calendar_beside, read_stamps
from flightsift.recording import Array
from flightsift.recording.model import Restart
from flightsift.recording.notes import clock_note
from flightsift.recording.questions import Question
from flightsift.recording.series import running_median

# How far a counter of seconds and the calendar beside it may slip within one power cycle.
_SLIP_S = 60
_ROWS_PER_STEP_BACK = 10


@dataclass(frozen=True)
class Clock:
    """The time of each row of a table, in seconds from the first, or NaN if it has none.

    `columns` are the columns that gave the times. `restarts` holds the start of every power cycle,
    including the first.
    """

    times: Array
    columns: set[int] = field(default_factory=set)
    restarts: list[Restart] = field(default_factory=lambda: [Restart(0, None)])
    questions: list[Question] = field(default_factory=list)

    @property
    def rows(self) -> np.ndarray:
        """The numbers of the rows that have a time, oldest first."""
        return np.argsort(self.times, kind="stable")[: np.isfinite(self.times).sum()]


def read_clock(sheet: Sheet, timing: Timing, notes: list[str]) -> Clock:
    """Work out each row's time and each power cycle's start from a table's time columns."""
    table = sheet.table
    if timing.column is None:
        if not timing.rate_hz:
            raise UnreadableFileError("its first lines name no time column")
        check_duration(table.rows / timing.rate_hz)
        return Clock(np.arange(table.rows) / timing.rate_hz)
    name, stamps = timing.column, read_stamps(sheet, timing, notes)
    order = cycles.in_order(stamps.seconds, table, notes)
    tails, tail_of = aircraft.tails_of_rows(sheet)
    order = order[np.argsort(tail_of[order], kind="stable")] if len(tails) > 1 else order
    seconds = _with_sub_rows(stamps.seconds[order], notes)
    used, dated = stamps.columns, stamps.dated
    _check(seconds, order, name, notes)
    cuts = set((np.flatnonzero(np.diff(tail_of[order])) + 1).tolist())
    calendar, questions = None if dated else calendar_beside(sheet, timing), stamps.questions
    if calendar and not calendar.dated:
        questions = questions or calendar.questions
    elif calendar and (on_calendar := _on_calendar(seconds, calendar.seconds[order])):
        (seconds, restarted), dated = on_calendar, True
        cuts, used = cuts | restarted, used | calendar.columns
        questions = calendar.questions
    rows, found = [], []
    for cycle in cycles.split(seconds, table.take(order), notes, cuts=cuts):
        if len(timed := cycle[np.isfinite(seconds[cycle])]):
            kept, own = _rising(seconds[timed], order[timed], notes)
            check_duration(own[-1] - own[0])
            plausible = dated and 1e6 < own[0] < EPOCH_S[1]
            start = datetime.fromtimestamp(own[0], UTC) if plausible else None
            tail = tails[tail_of[kept[0]]] if tails else None
            rows.append(kept)
            found.append((_spread_repeats((own - own[0]).round(6), notes), start, tail))
    times = np.full(table.rows, np.nan)
    times[np.concatenate(rows)], restarts = cycles.end_to_end(found)
    kinds = aircraft.types_of_rows(sheet, [kept[0] for kept in rows])
    restarts = [
        replace(each, aircraft_type=kind) for each, kind in zip(restarts, kinds, strict=True)
    ]
    return Clock(times, used, restarts, questions)


def _with_sub_rows(seconds: Array, notes: list[str]) -> Array:
    """Give evenly spaced times to the unstamped rows, where only every nth row has a stamp."""
    stamped = np.flatnonzero(np.isfinite(seconds))
    strides = np.diff(stamped)
    stride = int(np.median(strides)) if len(strides) else 1
    if stride == 1 or (strides == stride).mean() < 0.8:
        return seconds
    notes.append(
        clock_note(f"only one row in {stride} has a readable time: the others are spaced evenly")
    )
    rows = np.arange(len(seconds))
    above = stamped[np.maximum(stamped.searchsorted(rows, "right") - 1, 0)]
    offsets = (rows - above) / stride * cycles.period_of(seconds[stamped])
    return np.where((rows >= above) & (rows - above < stride), seconds[above] + offsets, np.nan)


def _check(seconds: Array, order: np.ndarray, name: str, notes: list[str]) -> None:
    rows = np.flatnonzero(np.isfinite(seconds))
    if len(rows) < 2 or len(rows) < len(seconds) / 2:
        raise UnreadableFileError(f"most rows have no readable time in column {name}")
    steps = np.diff(seconds[rows])
    if not steps.any():
        raise UnreadableFileError(f"{name} is the same in every row")
    if len(back := np.flatnonzero(steps < 0)) * _ROWS_PER_STEP_BACK > len(rows):
        raise UnreadableFileError(
            f"{name} goes back at data row {order[rows[back[0] + 1]] + 1:,}, and {len(back):,} "
            "times in all: sort the rows by time"
        )
    if len(rows) < len(seconds):
        notes.append(clock_note("rows with no readable time left out", len(seconds) - len(rows)))


def _on_calendar(counter: Array, calendar: Array) -> tuple[Array, set[int]] | None:
    """Convert a counter of seconds to stamps since 1970, and find the rows where it restarts.

    A cycle in which the calendar was never set keeps its count. Return None if the counter and the
    calendar do not keep step.
    """
    both = np.flatnonzero(np.isfinite(counter + calendar))
    slips = np.abs(np.diff(running_median((calendar - counter)[both], 5, "edge"))) > _SLIP_S
    moved = np.diff(calendar[both])[~slips].sum(), np.diff(counter[both])[~slips].sum()
    if len(both) < 2 or slips.sum() * _ROWS_PER_STEP_BACK > len(both):
        return None
    if abs(moved[0] - moved[1]) > 2 + 0.05 * abs(moved[1]):
        return None
    counted = np.flatnonzero(np.isfinite(counter))
    counted = counted[~cycles.strays(counter[counted])]
    resets = counted[1:][np.diff(counter[counted]) < -1 - 2 * cycles.period_of(counter[counted])]
    unexplained = resets.searchsorted(both[:-1], "right") == resets.searchsorted(both[1:], "right")
    cuts, stamps = {*resets.tolist(), *both[1:][slips & unexplained].tolist()}, counter.copy()
    for rows in np.split(np.arange(len(counter)), sorted(cuts)):
        if np.isfinite(offsets := (calendar - counter)[rows]).any():
            first = np.nanmin(counter[rows])
            # A stamp is cut to its second, so the latest of them are nearest the truth.
            stamps[rows] += round(np.nanpercentile(offsets, 90) + first) - first
    return stamps, cuts


def _rising(stamps: Array, rows: np.ndarray, notes: list[str]) -> tuple[np.ndarray, Array]:
    """Return one power cycle's rows and stamps, repaired so that no stamp goes back.

    Where the clock was set, the later clock is believed.
    """
    if (stray := cycles.strays(stamps)).any():
        notes.append(clock_note("stray time stamps ignored", stray.sum()))
        stamps, rows = stamps[~stray], rows[~stray]
    steps, period = np.diff(stamps), cycles.period_of(stamps)
    was_set = (steps < -3 - 5 * period) | (steps > cycles.LONGEST_PAUSE_S)
    for at in np.flatnonzero(was_set)[:10]:
        step = steps[at] - period
        notes.append(
            clock_note(f"the clock was set by {step:+,.0f} s at data row {rows[at + 1] + 1:,}")
        )
    stamps = stamps + np.append(np.where(was_set, steps - period, 0)[::-1].cumsum()[::-1], 0)
    if late := np.count_nonzero((steps < 0) & ~was_set):
        notes.append(clock_note("rows put in the order of their time stamps", late))
        order = np.argsort(stamps, kind="stable")
        return rows[order], stamps[order]
    return rows, stamps


def _spread_repeats(seconds: Array, notes: list[str]) -> Array:
    """Space the rows that share a time stamp evenly over the clock's tick."""
    stamps, first, which, counts = np.unique(
        seconds, return_index=True, return_inverse=True, return_counts=True
    )
    if len(stamps) == len(seconds):
        return seconds
    notes.append(clock_note("repeated time stamps evened out", len(seconds) - len(stamps)))
    ticks = np.minimum(np.diff(stamps, append=np.inf), cycles.period_of(stamps))
    return seconds + (np.arange(len(seconds)) - first[which]) * (ticks / counts)[which]
