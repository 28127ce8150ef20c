"""How far a measurement on a track may be from the truth.

An aircraft's own sensors measure directly. A track's speeds and heights are only estimates.
"""

import numpy as np

from flightsift.flying.resampled import ResampledFlight
from flightsift.limits.measures import MEASURES
from flightsift.recording.tracks import is_track
from flightsift.recording.units import KNOTS_PER_METRE_PER_S, KNOTS_PER_S_PER_G
from flightsift.segmentation.path.motion import SURE, bridged

# A receiver's altitude wanders by its own error in about this time.
_WANDER_S = 15
# The sink in the flare, by which an error in the height is one in the time of touchdown.
_FLARE_FT_PER_S = 5
_ALONG_THE_RUNWAY = ("touchdown_distance", "runway_remaining")


def doubts(sampled: ResampledFlight, times_s: dict[str, float]) -> dict[str, float]:
    """Return the uncertainty of each measurement, given its time. The truth is rarely further off.

    Measurements that are certain enough, or that allow for the uncertainty themselves, are absent.
    """
    if not is_track(sampled.recording):
        return {}
    path, found = sampled.path, {}
    feet = bridged(np.hypot(path.reading_error_ft, path.offset_error_ft))
    knots, metres = bridged(path.speed_error_kt), bridged(path.position_error_m)
    by_unit = {
        "ft": feet,
        "ft/min": 60 * np.hypot(bridged(path.climb_error_ft_per_s), path.wander_ft / _WANDER_S),
        "kt": knots,
        "g": knots / KNOTS_PER_S_PER_G,
        "m": metres,
    }
    along = feet / _FLARE_FT_PER_S * bridged(path.speed_kt) / KNOTS_PER_METRE_PER_S
    for key, at_s in times_s.items():
        if (measure := MEASURES.get(key)) and not measure.has_occurrences:
            errors = along if key in _ALONG_THE_RUNWAY else by_unit.get(measure.unit)
            error = np.nan if errors is None else errors[min(max(int(at_s), 0), len(path) - 1)]
            if np.isfinite(error):
                found[key] = round(SURE * float(error), 2)
    return found
