"""Tell the glitches in a trace from real manoeuvres.

A glitch begins with a jump and comes back. A dive is borne out by the samples after it, and may
never come back. Values are in feet, with a column for each axis.
"""

import numpy as np

from flightsift.recording import Array, Mask
from flightsift.recording.series import running_median

_LEAST_JUMP_FT = 100.0
_LONGEST_GLITCH_S = 180
_TREND_STEPS = 5
_GRAVITY_FT_PER_S2 = 32.2


def find_glitches(
    times: Array, feet: Array, noise_ft: Array, agility: float, end_is_borne_out: bool = True
) -> tuple[Mask, Array]:
    """Return which samples are glitches, and the times of the jumps that never came back.

    `agility` is the usual acceleration in ft/s². No later sample can bear out the last one. If that
    one is out of line, it is kept only if an aircraft could have flown there, and either the step
    before leads up to it or another witness says that the `end_is_borne_out`.
    """
    glitch, breaks = np.zeros(len(times), dtype=bool), []
    if len(times) < _TREND_STEPS:
        return glitch, np.empty(0)
    periods = np.diff(times)
    rates = np.diff(feet, axis=0) / periods[:, None]
    trend = np.column_stack([running_median(axis, _TREND_STEPS, "edge") for axis in rates.T])
    trend[[0, -1]] = trend[[1, -2]]
    jumps = (rates - trend) * periods[:, None]
    sizes, drift = np.linalg.norm(jumps, axis=1), jumps.cumsum(axis=0)
    # Each of two time stamps may be a second out.
    beyond = (
        sizes - _LEAST_JUMP_FT - 2 * (np.linalg.norm(trend, axis=1) + noise_ft[1:] + noise_ft[:-1])
    )
    flyable = beyond < _GRAVITY_FT_PER_S2 * periods**2
    sound_from = 0
    for step in np.flatnonzero(beyond > agility * periods**2).tolist():
        if step < sound_from:
            continue
        later = slice(step + 1, times.searchsorted(times[step + 1] + _LONGEST_GLITCH_S))
        elapsed, way = times[later] - times[step], jumps[step] / sizes[step]
        # It is back when it nears the line that it left, or has undone the jump.
        off = (feet[later] - feet[step] - np.outer(elapsed, trend[step])) @ way
        undone = sizes[step] + (drift[step : later.stop - 1] - drift[step]) @ way
        leeway = _LEAST_JUMP_FT / 2 + 2 * noise_ft[step] + agility * elapsed**1.5
        back = (np.minimum(off, undone) < leeway) & (np.append(0, leeway[:-1]) < sizes[step])
        away = int(back.argmax()) if back.any() else len(times)
        # Of the two sides of a jump, the shorter one is the glitch.
        shorter = step + 1 - sound_from < min(away, _TREND_STEPS)
        # Samples that an earlier glitch came back to are sound, however few.
        vouched_for = back.any() and sound_from and glitch[sound_from - 1]
        if shorter and not vouched_for and (step == 0 or not flyable[step]):
            glitch[sound_from : step + 1] = True
            sound_from = step + 1
        elif back.any():
            # A real fall ends on a new line, such as the ground. A glitch overshoots that line.
            end = step + 1 + away
            ahead_s = times[end] - times[step + 1 : end]
            line = feet[end] - np.outer(ahead_s, trend[min(end + 1, len(trend) - 1)])
            overshoots = ((feet[step + 1 : end] - line) @ way > sizes[step] / 2).any()
            too_sudden = sizes[step] > _GRAVITY_FT_PER_S2 * periods[step] ** 2
            if overshoots or too_sudden or end == step + 1:
                glitch[step + 1 : end], sound_from = True, end
        elif step == len(rates) - 1:
            steepening = (rates[-2] - rates[-3]) @ way * periods[-2] > _LEAST_JUMP_FT
            glitch[-1] = not (flyable[step] and (steepening or end_is_borne_out))
        elif not flyable[step]:
            breaks.append(times[step])
            sound_from = step + 1
            glitch[later] |= elapsed < 3
    return glitch, np.array(breaks)
