"""The phases of a flight: taxi, take-off, climb, cruise, descent, approach, go-around, landing."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from flightsift.recording.cleaning import runs
from flightsift.segmentation.model import Approach, ApproachKind, Phase
from flightsift.segmentation.path import FlightPath
from flightsift.segmentation.path.descents import TREND_S
from flightsift.segmentation.path.motion import TAXI_KT, bridged

_LEVEL_FT_PER_MIN = 250.0
_APPROACH_FROM_FT = 2000.0
_SCREEN_HEIGHT_FT = 50.0
_GO_AROUND_TO_FT = 400.0
# With no altitude, the approach is taken to be this many seconds before touchdown.
_BLIND_APPROACH_S = 120


def find_phases(path: FlightPath, start: int, end: int, approaches: list[Approach]) -> list[Phase]:
    """Divide the seconds from `start` to `end` into consecutive flight phases."""
    # An estimated touchdown may lie past the recording's end.
    beyond = 0, max(end + 1 - len(path), 0)
    altitude = np.pad(np.nan_to_num(bridged(path.reading_ft)), beyond, mode="edge")
    climb_rate = uniform_filter1d(np.gradient(altitude), TREND_S + 1) * 60
    trend = np.digitize(climb_rate, [-_LEVEL_FT_PER_MIN, _LEVEL_FT_PER_MIN])
    trend = median_filter(trend, 2 * TREND_S + 1)
    names = np.array(["descent", "cruise", "climb"], dtype=object)[trend]

    previous = start
    for approach in approaches:
        at = int(np.ceil(approach.touchdown_s))
        height = altitude[previous : at + 1] - approach.field_altitude_ft
        above = np.flatnonzero(height >= min(_APPROACH_FROM_FT, height.max() - _SCREEN_HEIGHT_FT))
        first = previous + above[-1] if path.source else max(at - _BLIND_APPROACH_S, previous)
        names[first:at] = "approach"
        if approach.kind is ApproachKind.GO_AROUND:
            names[at : _climbed(path, at, _GO_AROUND_TO_FT)] = "go_around"
        elif at < len(path) and approach.kind.touches:
            # First contact comes seconds before a weight-on-wheels switch says so.
            names[at : at + int(path.on_ground[at:].argmax()) + 1] = "landing"
        previous = at

    speeds = bridged(path.speed_kt)
    for down, up in runs(path.on_ground):
        names[down:up] = "taxi"
        slow = down + np.flatnonzero(~(speeds[down:up] >= TAXI_KT))
        slowest = down + int(speeds[down:up].argmin())
        last_heard = down + max((first for first, _ in runs(path.seen[down:up])), default=0)
        roll = max(slow[-1] if len(slow) else slowest, last_heard)
        if not path.beside_gap(down) or any(each.down == down for each in path.contacts):
            names[down : slow[0] if len(slow) else roll] = "landing"
        if not path.beside_gap(up):
            climbed = _climbed(path, up, _SCREEN_HEIGHT_FT)
            # A hop is back on the ground before reaching the screen height.
            names[roll : up if path.on_ground[up:climbed].any() else climbed] = "takeoff"

    edges = [start, *(start + 1 + np.flatnonzero(names[start + 1 : end] != names[start : end - 1]))]
    return [
        Phase(names[a], float(a), float(b)) for a, b in zip(edges, [*edges[1:], end], strict=True)
    ]


def _climbed(path: FlightPath, start: int, height_ft: float) -> int:
    """Return the second by which the aircraft has gained `height_ft`, at most a minute later."""
    feet = path.reading_ft[start : start + 2 * TREND_S]
    gained = ~(feet < feet[0] + height_ft)
    return start + (max(int(gained.argmax()), 1) if gained.any() else len(gained))
