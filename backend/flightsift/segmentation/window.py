"""Cut out the minutes around a touchdown or a lift-off, with times counted from that moment."""

from dataclasses import replace

import numpy as np

from flightsift.recording import Array, Parameter, Recording, quality
from flightsift.recording.catalogue import Role
from flightsift.recording.tracks import is_track
from flightsift.segmentation.altitudes import best_altitude
from flightsift.segmentation.model import Approach
from flightsift.segmentation.path import on_its_path

WINDOW_S = 180
AFTER_S = 20
CLIMB_S = 75
_MARGIN_S = 5
# How long before the window a parameter is watched, to learn how much it usually varies.
_USUAL_S = 300


def approach_window(recording: Recording, approach: Approach) -> Recording:
    """Cut out the parameters from 3 min before a touchdown to 20 s after, timed from touchdown.

    Bookkeeping parameters are dropped, and "height" above the airfield is added. Frozen stretches
    are masked, so that a stuck sensor does not pose as unusual flying.
    """
    return _window(
        recording, approach.touchdown_s, approach.field_altitude_ft, WINDOW_S, AFTER_S, 0
    )


def takeoff_window(recording: Recording, lift_off_s: float, field_ft: float) -> Recording:
    """Cut out the parameters from 20 s before a lift-off to 75 s after, timed from lift-off.

    The parameters are prepared as in `approach_window`.
    """
    return _window(recording, lift_off_s, field_ft, AFTER_S, CLIMB_S, CLIMB_S)


def _window(
    recording: Recording, at: float, field_ft: float, before_s: int, after_s: int, aloft_s: int
) -> Recording:
    recording = on_its_path(recording)
    clocks: dict[int, tuple[slice, Array]] = {}
    watched = at + aloft_s - WINDOW_S - _USUAL_S, at + aloft_s
    can_freeze = not is_track(recording)

    def cut(p: Parameter) -> Parameter:
        if id(p.times) not in clocks:
            first = p.times.searchsorted(at - before_s - _MARGIN_S)
            part = slice(first, p.times.searchsorted(at + after_s + _MARGIN_S, "right"))
            clocks[id(p.times)] = part, p.times[part] - at
        part, times = clocks[id(p.times)]
        values = p.values[part].copy()  # a view would keep the whole recording in memory
        for start_s, end_s in quality.frozen(p, *watched) if can_freeze else ():
            values[(times >= start_s - at) & (times <= end_s - at)] = np.nan
        return Parameter(p.source, p.name, p.unit, p.rate_hz, times, values, p.states)

    parameters = [
        cut(p) for p in recording.parameters if p.quantity and p.quantity.role != Role.BOOKKEEPING
    ]
    if altitude := best_altitude(recording):
        height = cut(altitude)
        values = height.values - field_ft
        parameters.insert(0, replace(height, name="height", values=values))
    return replace(
        recording, parameters=[p for p in parameters if p.has_samples], notes=[], corrupt_frames=[]
    )
