"""The phases of a flight: taxi, take-off, climb, cruise, descent, approach, go-around, landing."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from flightsift.recording import Mask
from flightsift.recording.cleaning import runs
from flightsift.segmentation.ground import TAXI_KT
from flightsift.segmentation.model import Approach, ApproachKind, Phase
from flightsift.segmentation.track import Track

_LEVEL_FT_PER_MIN = 250.0
_APPROACH_FROM_FT = 2000.0
_SCREEN_HEIGHT_FT = 50.0
_GO_AROUND_TO_FT = 400.0


def find_phases(
    track: Track, on_ground: Mask, start: int, end: int, approaches: list[Approach]
) -> list[Phase]:
    """Phases that cover the seconds from `start` to `end` without a gap."""
    altitude = track.altitude_ft
    climb_rate = uniform_filter1d(np.gradient(altitude), 31) * 60
    trend = np.digitize(climb_rate, [-_LEVEL_FT_PER_MIN, _LEVEL_FT_PER_MIN])
    names = np.array(["descent", "cruise", "climb"], dtype=object)[median_filter(trend, 61)]

    previous = start
    for approach in approaches:
        at = int(np.ceil(approach.touchdown_s))
        height = altitude[previous : at + 1] - approach.field_altitude_ft
        above = np.flatnonzero(height >= min(_APPROACH_FROM_FT, height.max() - 50))
        names[previous + above[-1] : at] = "approach"
        if approach.kind is ApproachKind.GO_AROUND:
            names[at : _climbed(track, at, _GO_AROUND_TO_FT)] = "go_around"
        else:
            # First contact comes seconds before a weight-on-wheels switch says so.
            names[at : at + int(on_ground[at:].argmax()) + 1] = "landing"
        previous = at

    for down, up in runs(on_ground):
        names[down:up] = "taxi"
        speed = track.speed_kt[down:up]
        slow = down + np.flatnonzero(speed < TAXI_KT)
        slowest = down + int(speed.argmin())
        if down > 0:
            names[down : slow[0] if len(slow) else slowest] = "landing"
        if up < len(track):
            roll = slow[-1] if len(slow) else slowest
            names[roll : _climbed(track, up, _SCREEN_HEIGHT_FT)] = "takeoff"

    edges = [start, *(start + 1 + np.flatnonzero(names[start + 1 : end] != names[start : end - 1]))]
    return [
        Phase(names[a], float(a), float(b)) for a, b in zip(edges, [*edges[1:], end], strict=True)
    ]


def _climbed(track: Track, start: int, height_ft: float) -> int:
    """When the aircraft has gained this height, or a minute later at most."""
    gained = track.altitude_ft[start : start + 60] >= track.altitude_ft[start] + height_ft
    return start + (int(gained.argmax()) if gained.any() else len(gained))
