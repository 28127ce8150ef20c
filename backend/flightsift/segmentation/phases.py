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
# With no altitude, the approach is taken to be this many seconds before touchdown.
_BLIND_APPROACH_S = 120


def find_phases(
    track: Track, on_ground: Mask, start: int, end: int, approaches: list[Approach]
) -> list[Phase]:
    """Divide the seconds from `start` to `end` into consecutive flight phases."""
    # An estimated touchdown may lie past the recording's end.
    altitude = np.pad(track.altitude_ft, (0, max(end + 1 - len(track), 0)), mode="edge")
    climb_rate = uniform_filter1d(np.gradient(altitude), 31) * 60
    trend = np.digitize(climb_rate, [-_LEVEL_FT_PER_MIN, _LEVEL_FT_PER_MIN])
    names = np.array(["descent", "cruise", "climb"], dtype=object)[median_filter(trend, 61)]

    previous = start
    for approach in approaches:
        at = int(np.ceil(approach.touchdown_s))
        height = altitude[previous : at + 1] - approach.field_altitude_ft
        above = np.flatnonzero(height >= min(_APPROACH_FROM_FT, height.max() - 50))
        first = previous + above[-1] if track.altitude else max(at - _BLIND_APPROACH_S, previous)
        names[first:at] = "approach"
        if approach.kind is ApproachKind.GO_AROUND:
            names[at : _climbed(track, at, _GO_AROUND_TO_FT)] = "go_around"
        elif at < len(track):
            # First contact comes seconds before a weight-on-wheels switch says so.
            names[at : at + int(on_ground[at:].argmax()) + 1] = "landing"
        previous = at

    for down, up in runs(on_ground):
        unseen = track.beside_gap(down)
        # Until an estimated touchdown, the aircraft is still on its approach.
        for at in (int(np.ceil(a.touchdown_s)) for a in approaches if a.estimated):
            down = at if down <= at and (at < up or up == len(track)) else down
        if down >= up:
            continue
        names[down:up] = "taxi"
        speed = track.speed_kt[down:up]
        slow = down + np.flatnonzero(speed < TAXI_KT)
        slowest = down + int(speed.argmin())
        if not unseen:
            names[down : slow[0] if len(slow) else slowest] = "landing"
        if not track.beside_gap(up):
            roll = slow[-1] if len(slow) else slowest
            roll = max(roll, track.pieces(down, up)[-1][0])
            climbed = _climbed(track, up, _SCREEN_HEIGHT_FT)
            # A hop is back on the ground before reaching the screen height.
            names[roll : up if on_ground[up:climbed].any() else climbed] = "takeoff"

    edges = [start, *(start + 1 + np.flatnonzero(names[start + 1 : end] != names[start : end - 1]))]
    return [
        Phase(names[a], float(a), float(b)) for a, b in zip(edges, [*edges[1:], end], strict=True)
    ]


def _climbed(track: Track, start: int, height_ft: float) -> int:
    """Return the second by which the aircraft has gained `height_ft`, at most a minute later."""
    if track.altitude is None:
        return start + 5
    gained = track.altitude_ft[start : start + 60] >= track.altitude_ft[start] + height_ft
    return start + (int(gained.argmax()) if gained.any() else len(gained))
