"""Extend each stay on the ground over its landing roll and its take-off roll."""

import numpy as np

from flightsift.recording import Array, Mask
from flightsift.recording.cleaning import runs
from flightsift.recording.units import FEET_PER_S_PER_KT
from flightsift.segmentation.path.motion import SURE, Motion, bridged

# An aircraft is clear of a runway if it is this far above, and on a slope that no runway has.
CLEAR_FT, _STEEPEST_RUNWAY = 12.0, 0.03
# No runway has a hump as high as this.
_HIGHEST_HUMP_FT = 80.0
# Without an altitude: a take-off roll ends when the speed gains less than this in a second.
_ROLLING_KT_PER_S = 0.75


def add_rolls(motion: Motion, down: Mask) -> None:
    """Mark the rolls at both ends of each airborne stretch as on the ground, in place."""
    for start, end in runs(~down & motion.seen):
        if not motion.beside_gap(end):
            down[end - roll_length(motion, np.arange(start, end + 1)) : end] = True
        if not motion.beside_gap(start):
            down[start : start + roll_length(motion, np.arange(end - 1, start - 2, -1))] = True


def roll_length(motion: Motion, seconds: np.ndarray) -> int:
    """Count the seconds of ground roll in `seconds`, which run from the air to the ground.

    The descent is over when it is no steeper than the roll that follows. With the seconds reversed,
    the same rule finds the lift-off.
    """
    last = len(seconds) - 1
    if motion.source is None:
        return _length_by_speed(bridged(motion.speed_kt[seconds])[::-1])
    feet = motion.reading_ft[seconds]
    if np.isnan(feet[-1]):  # a feed gives no altitude on the ground
        return 0
    feet = bridged(feet) - feet[-1]
    sink = np.append(-np.diff(feet), 0)
    margin = np.fmax(CLEAR_FT, SURE * motion.reading_error_ft[seconds])
    runway = _STEEPEST_RUNWAY * FEET_PER_S_PER_KT * np.nan_to_num(motion.speed_kt[seconds])
    clear = (np.abs(feet) > np.maximum(margin, _HIGHEST_HUMP_FT)) | (
        (feet > margin) & (sink > runway)
    )
    if radio := motion.recording.get("radio_height"):
        above = radio.at(seconds.astype(np.float64))
        clear |= (above > above[-1] + CLEAR_FT) & (np.abs(above[-1]) < 2 * CLEAR_FT)
    if not clear.any():
        return last
    at = int(np.flatnonzero(clear)[-1])
    roll_sink = np.maximum(feet / np.maximum(np.arange(last, -1, -1), 1), 0)
    settled = ~(sink > motion.climb_error_ft_per_s[seconds] + roll_sink / 2)[at:]
    return last - at - int(settled.argmax())


def _length_by_speed(knots: Array) -> int:
    """Count the seconds of ground roll, given speeds that rise from the ground into flight."""
    gaining = (knots[4:] - knots[:-4]) / 4 >= _ROLLING_KT_PER_S
    return len(knots) - 1 if gaining.all() else int(gaining.argmin()) + 1
