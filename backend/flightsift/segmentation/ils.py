"""The geometry of an instrument landing system (ILS), in the runway frame.

Deviations are in DDM (difference in depth of modulation). A positive localizer deviation puts the
aircraft left of the centre line, and a positive glide slope deviation puts it above the path, as on
the DASHlink recordings.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.units import FEET_PER_METRE
from flightsift.segmentation.runway_frame import Runway

LOCALIZER_FULL_SCALE_DDM = 0.155
GLIDE_SLOPE_FULL_SCALE_DDM = 0.175
GLIDE_PATH_DEG = 3.0
_GLIDE_SLOPE_FULL_SCALE_DEG = 0.24 * GLIDE_PATH_DEG
# Full scale at the threshold: 150 µA at 0.7 m each.
_HALF_WIDTH_M = 105.0
_LOCALIZER_BEYOND_END_M = 300.0
# How far past the threshold the glide path meets the runway.
AIMING_POINT_M = 300.0
_MINIMA_FT = (250, 700)
_LEVEL_FOR_S = 45
NEEDLES = {
    "course_deviation": ("localizer", LOCALIZER_FULL_SCALE_DDM),
    "vertical_deviation": ("glide_slope", GLIDE_SLOPE_FULL_SCALE_DDM),
}


def needles_tuned_to(recording: Recording, times: Array) -> Array:
    """Return the localizer frequency that drives a display's deviation needles at each time.

    The result is NaN while the needles show any other source.
    """
    tuned, source = np.full(len(times), np.nan), recording.get("navigation_source")
    for index, state in enumerate(source.states if source else ()):
        radio = re.fullmatch(r"(?i)(?:NAV|V?LOC|ILS) ?([12]?)", state)
        if source and radio and (frequency := recording.get(f"nav_frequency_{radio[1] or 1}")):
            selected = source.latest(times, np.inf) == index
            tuned[selected] = frequency.latest(times, np.inf)[selected]
    odd_tenth = np.floor(tuned * 10 + 1e-6) % 2 == 1
    return np.where((tuned > 108) & (tuned < 112) & odd_tenth, tuned, np.nan)


def needles_as_deviations(
    recording: Recording, runway: Runway | None, span: tuple[float, float]
) -> list[Parameter]:
    """Convert a display's needles to localizer and glide slope deviations in DDM.

    Times count from the end of `span`, and values are NaN unless an ILS is tuned. Garmin's needles
    have the same signs as a recorded deviation. A back course has no glide slope.
    """
    found = []
    for needle, (name, full_scale) in NEEDLES.items():
        if (whole := recording.get(needle)) and not recording.get(name):
            p = whole.between(*span)
            shown = np.isfinite(needles_tuned_to(recording, p.times))
            if name == "glide_slope" and runway and (course := recording.get("selected_course")):
                shown &= ~(np.abs(wrap_180(course.at(p.times) - runway.course_deg)) > 120)
            values = np.where(shown, np.clip(p.values, -1, 1) * full_scale, np.nan)
            found.append(replace(p, name=name, unit="DDM", times=p.times - span[1], values=values))
    return found


def levels_at_a_minimum(height: Parameter | None) -> bool:
    """Whether an approach levels off at a minimum descent height, as a localizer approach does.

    The glide slope needle still shows on such an approach, but the pilot is not meant to follow it.
    """
    if height is None or not len(height.times):
        return False
    feet = height.at(np.arange(height.times[0], height.times[-1]))
    if len(feet) < _LEVEL_FOR_S:
        return False
    stretches = np.lib.stride_tricks.sliding_window_view(feet, _LEVEL_FOR_S)
    low, high = stretches.min(axis=1), stretches.max(axis=1)
    return bool(((high - low < 100) & (low > _MINIMA_FT[0]) & (high < _MINIMA_FT[1])).any())


def metres_per_ddm(runway: Runway, along_m: Any) -> Any:
    """Return the sideways metres per DDM of localizer deviation, `along_m` along the runway."""
    antenna = runway.length_m + _LOCALIZER_BEYOND_END_M
    spread = (antenna - along_m) / (antenna - runway.displaced_m)
    return _HALF_WIDTH_M / LOCALIZER_FULL_SCALE_DDM * spread


def _to_glide_slope_ft(runway: Runway, along_m: Any) -> Any:
    return (runway.displaced_m + AIMING_POINT_M - along_m) * FEET_PER_METRE


def feet_per_ddm(runway: Runway, along_m: Any) -> Any:
    """Return the vertical feet per DDM of glide slope deviation, `along_m` along the runway."""
    angle = np.radians(_GLIDE_SLOPE_FULL_SCALE_DEG) / GLIDE_SLOPE_FULL_SCALE_DDM
    return _to_glide_slope_ft(runway, along_m) * angle


def glide_path_ft(runway: Runway, along_m: Any) -> Any:
    """Return the height of a 3° glide path above the runway, `along_m` along the runway."""
    return _to_glide_slope_ft(runway, along_m) * np.tan(np.radians(GLIDE_PATH_DEG))
