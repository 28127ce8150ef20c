"""Find when the aircraft was on the ground, from its speed alone."""

import numpy as np
from scipy.ndimage import median_filter

from flightsift.recording import Array, Mask
from flightsift.recording.cleaning import runs
from flightsift.segmentation.airborne import LEAST_FLYING_KT
from flightsift.segmentation.track import Track

# A shorter run at speed may be a rejected take-off.
_LEAST_FLIGHT_S = 90


def find_ground(track: Track) -> Mask:
    """Return a mask of the seconds on the ground, judged by speed alone.

    The aircraft counts as airborne from the end of the take-off roll to the start of the landing
    roll.
    """
    down, speed = np.ones(len(track), dtype=bool), median_filter(track.speed_kt, 5, mode="nearest")
    fast = (np.fmax(speed, track.airspeed_kt) >= LEAST_FLYING_KT) & ~track.in_gap
    for start, end in runs(fast):
        if end - start >= _LEAST_FLIGHT_S:
            take_off = 0 if track.beside_gap(start) else _run_length(speed[start:end])
            roll_out = 0 if track.beside_gap(end) else _run_length(speed[start:end][::-1])
            down[start + take_off : end - roll_out] = False
    return down


def _run_length(speeds: Array) -> int:
    """Return the length in seconds of the ground roll, given speeds that rise into flight."""
    nearly_flying = speeds >= 0.9 * np.median(speeds[20:60])
    settled = speeds[4:] - speeds[:-4] < 3
    return int(min(nearly_flying.argmax(), settled.argmax() + 2))
