"""Go-arounds: a descent towards a runway that turns into a climb without touching it."""

import numpy as np

from flightsift.recording import series
from flightsift.recording.angles import wrap_180
from flightsift.recording.units import FEET_PER_METRE, METRES_PER_NM
from flightsift.segmentation.airports import Airports, Place
from flightsift.segmentation.ground import Ground
from flightsift.segmentation.model import Approach, ApproachKind
from flightsift.segmentation.track import Track

_LEAST_DIP_FT = 150.0
_REACH_M = 4 * METRES_PER_NM
_HIGHEST_FT = 1500.0
_HIGHEST_OVER_RUNWAY_FT = 500.0
_STEEPEST_PATH = np.tan(np.radians(4))
_SHORT_FINAL_FT = 300.0
_ON_THE_RUNWAY_FT = 30.0


def find_go_arounds(
    track: Track, ground: Ground, airborne: tuple[int, int], airports: Airports
) -> list[Approach]:
    """Find the go-arounds in one airborne stretch, given as its first and end second."""
    start, end = airborne
    found = []
    for dip in series.peaks(-track.altitude_ft[start:end], prominence=_LEAST_DIP_FT, distance=60):
        at = start + int(dip)
        if not track.recorded[max(at - 3, 0) : at + 4].all():
            continue
        altitude = float(track.altitude_ft[at])
        place = track.place(airports, at, _REACH_M)
        if place and place.elevation_ft is not None:
            field = place.elevation_ft + float(ground.altitude_error_ft[at])
            if not _on_final(track, at, place, altitude - field):
                continue
        elif np.isnan(track.latitude[at]) and not track.beside_gap(end) and end - at < 1800:
            # With no position, assume the airfield where the aircraft landed soon afterwards.
            field = float(track.altitude_ft[end])
            if not 0 < altitude - field < _SHORT_FINAL_FT:
                continue
        else:
            continue
        if altitude - field < _ON_THE_RUNWAY_FT and not track.recorded[max(at - 20, 0) : at].all():
            continue  # the aircraft may have touched down in the dropout
        airport, runway = (place.airport.code, place.runway) if place else (None, None)
        found.append(Approach(ApproachKind.GO_AROUND, at, airport, runway, field, "lowest point"))
    return found


def _on_final(track: Track, at: int, place: Place, height_ft: float) -> bool:
    """Whether a low point belongs to an approach, not to air work that happens to be nearby."""
    on_short_final = height_ft < _SHORT_FINAL_FT and place.short_m < METRES_PER_NM
    if on_short_final or not place.runway.surveyed:
        return on_short_final
    ceiling = _HIGHEST_OVER_RUNWAY_FT + place.short_m * FEET_PER_METRE * _STEEPEST_PATH
    courses = np.array([track.course_deg(at - ago - 8, at - ago) for ago in (10, 25, 40)])
    straight_in = np.all(np.abs(wrap_180(courses - place.runway.course_deg)) < 20)
    return bool(straight_in and height_ft < min(ceiling, _HIGHEST_FT))
