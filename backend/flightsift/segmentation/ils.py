"""The geometry of an instrument landing system, in the runway frame.

Deviations are in DDM. A positive localizer deviation puts the aircraft left of the centre line,
and a positive glide slope deviation puts it above the path, as on the DASHlink recordings.
"""

from typing import Any

import numpy as np

from flightsift.recording.units import FEET_PER_METRE
from flightsift.segmentation.runway_frame import Runway

LOCALIZER_FULL_SCALE_DDM = 0.155
GLIDE_SLOPE_FULL_SCALE_DDM = 0.175
GLIDE_PATH_DEG = 3.0
_GLIDE_SLOPE_FULL_SCALE_DEG = 0.24 * GLIDE_PATH_DEG
# Full scale at the threshold: 150 µA at 0.7 m each.
_HALF_WIDTH_M = 105.0
_LOCALIZER_BEYOND_END_M = 300.0
_GLIDE_SLOPE_PAST_THRESHOLD_M = 300.0


def metres_per_ddm(runway: Runway, along_m: Any) -> Any:
    """How far to the side one DDM on the localizer is, at this point of the approach."""
    antenna = runway.length_m + _LOCALIZER_BEYOND_END_M
    spread = (antenna - along_m) / (antenna - runway.displaced_m)
    return _HALF_WIDTH_M / LOCALIZER_FULL_SCALE_DDM * spread


def _to_glide_slope_ft(runway: Runway, along_m: Any) -> Any:
    return (runway.displaced_m + _GLIDE_SLOPE_PAST_THRESHOLD_M - along_m) * FEET_PER_METRE


def feet_per_ddm(runway: Runway, along_m: Any) -> Any:
    """How far up one DDM on the glide slope is, at this point of the approach."""
    angle = np.radians(_GLIDE_SLOPE_FULL_SCALE_DEG) / GLIDE_SLOPE_FULL_SCALE_DDM
    return _to_glide_slope_ft(runway, along_m) * angle


def glide_path_ft(runway: Runway, along_m: Any) -> Any:
    """The height of the glide path above the runway."""
    return _to_glide_slope_ft(runway, along_m) * np.tan(np.radians(GLIDE_PATH_DEG))
