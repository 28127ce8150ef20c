"""Tell from the flying whether a flight was an aeroplane's."""

from enum import StrEnum

import numpy as np

from flightsift.recording import Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.catalogue import System
from flightsift.recording.tracks import is_track
from flightsift.segmentation.model import Flight
from flightsift.segmentation.path import FlightPath, flight_path
from flightsift.segmentation.path.descents import TREND_S, USUAL_SINK_FT_PER_S
from flightsift.segmentation.path.motion import FLYING_KT, TAXI_KT

# Between these heights on its approach, a helicopter has slowed to a taxi's pace.
_LOW_FT, _HIGH_FT = 20, 60
# A glider circles in a thermal at 12° a second or more, which is four times a standard turn.
_CIRCLING_DEG_PER_S = 10
# A glider gains at least this much height by circling, which steep turns do not.
_LEAST_SOARED_FT = 1000


class Craft(StrEnum):
    """What flew. The values are words for a sentence."""

    AEROPLANE = "an aeroplane"
    HELICOPTER = "a helicopter"
    GLIDER = "a glider"
    PARAGLIDER = "a paraglider, or as slow a craft"


def craft_of(recording: Recording, flight: Flight) -> Craft:
    """Return what a flight was flown in. Without a clear sign of anything else, an aeroplane."""
    path = flight_path(recording)
    start, end = map(int, flight.airborne)
    flown = start + np.flatnonzero((~path.on_ground & np.isfinite(path.speed_kt))[start:end])
    engines = (p for p in recording.parameters if p.quantity and p.quantity.system is System.ENGINE)
    engineless = next(engines, None) is None
    if not flight.undivided and len(flown) >= 2 * TREND_S:
        usual_kt = np.median(np.fmax(path.speed_kt, path.airspeed_kt)[flown])
        if is_track(recording) and usual_kt < TAXI_KT:
            return Craft.PARAGLIDER
        if usual_kt >= FLYING_KT and _lands_from_a_hover(path, flight):
            return Craft.HELICOPTER
        if engineless and _soars(path, flown):
            return Craft.GLIDER
    # IGC is the format of gliding's flight recorders.
    return Craft.GLIDER if engineless and recording.format == "igc" else Craft.AEROPLANE


def _lands_from_a_hover(path: FlightPath, flight: Flight) -> bool:
    """Whether most landings were slow before touchdown, and gentle, unlike a crash or a chute."""
    hovered = []
    for landing in (a for a in flight.approaches if a.kind.touches and not a.estimated):
        final = slice(max(int(landing.touchdown_s) - 2 * TREND_S, 0), int(landing.touchdown_s))
        height = path.reading_ft[final] - landing.field_altitude_ft
        low = (height > _LOW_FT) & (height < _HIGH_FT)
        slow = np.fmax(path.speed_kt, path.airspeed_kt)[final][low] < TAXI_KT
        gentle = path.climb_ft_per_s[final][low] > -USUAL_SINK_FT_PER_S
        # A receiver's altitude may wander by as much while the aircraft taxis.
        descended = np.nanmax(height, initial=0) > 2 * _HIGH_FT
        hovered.append(descended and (slow & gentle).sum() > len(slow) / 2)
    return bool(sum(hovered) > len(hovered) / 2)


def _soars(path: FlightPath, flown: np.ndarray) -> bool:
    """Whether most of the height that a flight gained came from circling."""
    course, feet = path.course_deg[flown], path.reading_ft[flown]
    turned = np.nan_to_num(wrap_180(np.diff(course))).cumsum()
    circling = np.abs(turned[TREND_S:] - turned[:-TREND_S]) > _CIRCLING_DEG_PER_S * TREND_S
    gained = np.fmax(feet[TREND_S + 1 :] - feet[1:-TREND_S], 0) / TREND_S
    return bool(gained[circling].sum() > max(gained.sum() / 2, _LEAST_SOARED_FT))
