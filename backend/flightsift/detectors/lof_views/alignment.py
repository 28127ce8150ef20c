"""Align approaches by the distance still to fly, and group the similar ones.

Peers are compared on a common clock: the time of an approach flown at their median ground speed. A
second of that clock is called a slot, and stands for one distance from touchdown.
"""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.lof_views.signals import watched_throughout
from flightsift.detectors.lof_views.stages import Stage
from flightsift.recording import Array, Recording
from flightsift.recording.angles import mean_direction, wrap_180
from flightsift.segmentation import ils

_CLIMB_OUT_FROM_FT, _CLIMB_OUT_GAIN_FT, _LEVELLING_S = 300, 120, 8
_ALOFT_FT = 100
_CIRCUIT_TURN_DEG = 70
_SECTOR_DEG, _STRONG_WIND_KT = 30, 12


def _trace(window: Recording, seconds: Array, *names: str) -> Array:
    """Return the first of these parameters that was recorded for most of the window."""
    for parameter in filter(None, map(window.get, names)):
        if np.isfinite(values := parameter.at(seconds)).mean() > 0.5:
            return values
    return np.full(len(seconds), np.nan)


def distances_nm(window: Recording, stage: Stage) -> Array:
    """Return each second's distance over the ground from touchdown, negative before touchdown.

    The result is all NaN with no recorded speed, and for take-offs, which are compared by time.
    """
    seconds = stage.seconds
    knots = _trace(window, seconds, "ground_speed", "true_airspeed", "airspeed")
    if not stage.lands or not (known := np.isfinite(knots)).any():
        return seconds * np.nan
    flown = np.cumsum(np.maximum(np.interp(seconds, seconds[known], knots[known]), 20)) / 3600
    return flown - flown[-1]


def slots_of(distances: Array, usual: Array) -> Array:
    """Map each second of an approach to the time at which its peers were as far from touchdown.

    Times are given as slots: seconds of the peers' common clock. `usual` holds the peers' median
    distances. A second farther out than any slot gets NaN.
    """
    slots = np.arange(len(usual), dtype=np.float64)
    if np.isnan(distances + usual).any():
        return slots
    return np.interp(distances, usual, slots, left=np.nan)


def on_common_clock(traces: Array, slots: Array) -> Array:
    """Resample a window's traces from its own seconds to the slots of its peers' common clock.

    `traces` is indexed [parameter, second], and `slots` comes from `slots_of`.
    """
    steps, known = np.arange(len(slots)), np.isfinite(slots)
    seconds = np.interp(steps, slots[known], steps[known])
    before = np.minimum(seconds.astype(int), len(slots) - 2)
    share = seconds - before
    mixed = traces[:, before] * (1 - share) + traces[:, before + 1] * share
    values = np.where(np.isnan(mixed), traces[:, seconds.round().astype(int)], mixed)
    return np.where(steps < slots[known][0] - 1, np.nan, values)


def on_own_clock(values: Array, slots: Array) -> Array:
    """Map values from the peers' common clock back to a window's own seconds, by nearest slot."""
    nearest = np.nan_to_num(slots).round().astype(int)
    return np.where(np.isnan(slots), np.nan, values[..., nearest])


def _earlier_climb(heights: Array) -> tuple[int, int]:
    """Return the seconds at which a climb from an earlier runway or go-around begins and ends."""
    if np.isnan(heights).all():
        return 0, 0
    before = heights[: int(np.nanargmax(heights)) + 1]
    low, top = int(np.nanargmin(before)), before[-1]
    from_a_runway = before[low] < _CLIMB_OUT_FROM_FT or low < _LEVELLING_S
    if not from_a_runway or top - before[low] < _CLIMB_OUT_GAIN_FT:
        return 0, 0
    return low, low + int(np.argmax(before[low:] >= 0.93 * top)) + _LEVELLING_S


def without_earlier_flying(
    window: Recording, traces: Array, names: Sequence[str], stage: Stage
) -> Array:
    """Return an approach's traces with any earlier approach, ground roll and climb set to NaN.

    Oil pressure, voltage and exhaust temperature are kept during that climb.
    """
    if not stage.lands:
        return traces
    heights, steps = _trace(window, stage.seconds, "height"), np.arange(len(stage.seconds))
    began, levelled = _earlier_climb(heights)
    systems = np.array([watched_throughout(name) for name in names], dtype=bool)[:, None]
    climbing = (steps > began + _LEVELLING_S) & (heights > _ALOFT_FT)
    return np.where((steps >= levelled) | (systems & climbing), traces, np.nan)


def likeness(window: Recording, stage: Stage) -> list[str]:
    """Name the groups of similar approaches that an approach belongs to, the widest first.

    The groups are by pattern (such as "circuit"), then also by runway direction, then also by wind.
    A take-off belongs to no group.
    """
    seconds = stage.seconds
    course = _trace(window, seconds, "track_true", "track", "heading_true", "heading")
    final = (seconds >= -20) & (seconds <= -5) & np.isfinite(course)
    if not stage.lands or not final.any():
        return []
    runway = float(mean_direction(course[final], axis=0))
    _, levelled = _earlier_climb(_trace(window, seconds, "height"))
    turned = np.abs(wrap_180(course - runway))[seconds >= -100] > _CIRCUIT_TURN_DEG
    if turned.any() or levelled:
        pattern = "circuit"
    else:
        pattern = "instrument" if _follows_a_glide_path(window) else "straight-in"
    sector = round(runway / _SECTOR_DEG) * _SECTOR_DEG % 360
    groups = [pattern, f"{pattern}/{sector}"]
    air, ground = (_trace(window, seconds, name) for name in ("airspeed", "ground_speed"))
    if np.isfinite(headwind := (air - ground)[final]).any():
        wind = "strong" if np.nanmedian(headwind) > _STRONG_WIND_KT else "light"
        groups.append(f"{groups[-1]}/{wind}")
    return groups


def _follows_a_glide_path(window: Recording) -> bool:
    full_scales = {"glide_slope": ils.GLIDE_SLOPE_FULL_SCALE_DDM, "vertical_deviation": 1}
    for name, full_scale in full_scales.items():
        needle = _trace(window, np.arange(-120.0, -40), name) / full_scale
        if (np.abs(needle) < 0.9).mean() > 0.8 and np.nanmin(needle) < np.nanmax(needle):
            return True
    return False
