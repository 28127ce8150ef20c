"""Row times from a clock that is stamped in whole seconds and sometimes set in mid-log."""

import numpy as np

from flightsift.recording import Array
from flightsift.recording.notes import Note, clock_note
from flightsift.recording.series import running_median

_JITTER_S = 3.0
_SMOOTHING_ROWS = 9
_LONGEST_PAUSE_S = 12 * 3600


def row_times(stamps: Array, trusted_from: int, notes: list[str]) -> tuple[Array, float]:
    """Return strictly rising seconds for each row, and the first row's time stamp.

    Stamps that repeat and skip are evened out. A jump forward is a pause in logging and is kept. A
    jump back, a jump of over 12 hours, or any jump up to row `trusted_from` (the first satellite
    fix) is the clock being set: the later clock is believed. `stamps` may hold NaN, but not only
    NaN.
    """
    rows = np.flatnonzero(np.isfinite(stamps))
    period = _period(stamps[rows], rows)
    lag = stamps[rows] - rows * period
    stray = np.abs(lag - running_median(lag, 5, "reflect")) > _JITTER_S + period
    if stray.any() and not stray.all():
        notes.append(clock_note("stray time stamps ignored", stray.sum()))
        rows, lag = rows[~stray], lag[~stray]
    if repeats := int((np.diff(stamps[rows]) == 0).sum()):
        notes.append(clock_note("repeated time stamps evened out", repeats))

    steps = np.diff(lag)
    jumps = np.flatnonzero((steps > _JITTER_S) | (steps < -1.5 - period / 2))
    pauses = []
    for jump in jumps:
        step = steps[jump]
        if step < 0 or step > _LONGEST_PAUSE_S or rows[jump] < trusted_from:
            lag[: jump + 1] += step
            notes.append(
                clock_note(
                    f"the clock was set by {step:+,.0f} s at data row {rows[jump + 1] + 1:,}"
                )
            )
        else:
            pauses.append(jump + 1)
    if pauses:
        notes.append(Note("pauses in logging kept as gaps", count=len(pauses)))
    lag = np.concatenate([_smooth(part) for part in np.split(lag, pauses)])
    every_row = np.arange(len(stamps))
    times = every_row * period + np.interp(every_row, rows, lag)
    intervals = np.maximum(np.diff(times), period / 10)
    return np.concatenate([[0.0], np.cumsum(intervals)]).round(3), float(times[0])


def _smooth(lag: Array) -> Array:
    """Return a moving average that leaves the first and the last value unchanged."""
    padded = np.pad(lag - lag[0], _SMOOTHING_ROWS // 2, mode="reflect", reflect_type="odd")
    return lag[0] + np.convolve(padded, np.ones(_SMOOTHING_ROWS), "valid") / _SMOOTHING_ROWS


def _period(stamps: Array, rows: np.ndarray) -> float:
    """Return the seconds per row: 1 for most logs, but some recorders can be set otherwise."""
    span = min(20, len(stamps) - 1)
    if span < 10:
        return 1.0
    typical = np.median((stamps[span:] - stamps[:-span]) / (rows[span:] - rows[:-span]))
    return 1.0 if 0.8 < typical < 1.25 or typical < 0.02 else float(typical)
