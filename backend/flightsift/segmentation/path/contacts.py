"""An approach with its time on the ground, and what is needed to judge one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flightsift.recording import Array, Mask
from flightsift.recording.tracks import is_track
from flightsift.recording.units import METRES_PER_NM
from flightsift.segmentation.airports import Place
from flightsift.segmentation.model import FINAL_STOP_S, Approach, ApproachKind
from flightsift.segmentation.path.descents import TREND_S, Bottom
from flightsift.segmentation.path.motion import STOPPED_KT, TAXI_KT, Motion, bridged
from flightsift.segmentation.path.places import Places
from flightsift.segmentation.path.rolls import CLEAR_FT
from flightsift.segmentation.path.touchdown import refine_touchdown
from flightsift.segmentation.runway_frame import Runway

# A whole touch-and-go can hide between two samples that are this far apart.
SHORTEST_ROLL_S = 11
# No approach is lost from sight, or broken off, above this height.
HIGHEST_FT = 1500.0


@dataclass(frozen=True)
class Contact:
    """An approach, which was on the ground from second `down` until second `up`, if at all.

    The aircraft is taken to have flown from `last` to `down`, and from `up` to `next`.
    """

    approach: Approach
    last: int
    down: int
    up: int
    next: int


@dataclass(frozen=True)
class Evidence:
    """What is known of a recording before its approaches are judged.

    `down` marks the seconds that were seen on the ground, which a gear switch may have decided.
    """

    places: Places
    down: Mask
    by_switch: bool
    offset_ft: Array
    offset_error_ft: Array

    @property
    def motion(self) -> Motion:
        return self.places.motion

    @cached_property
    def feet(self) -> Array:
        """The altitude's readings, with straight lines across their gaps."""
        return bridged(self.motion.reading_ft)

    @cached_property
    def knots(self) -> Array:
        """The speed, with straight lines across its gaps."""
        return bridged(self.motion.speed_kt)

    def field(self, bottom: Bottom) -> tuple[float, float]:
        """Return what the altitude would read on a bottom's runway, and the standard error.

        With no runway there, the nearest stay on the ground serves if it may be the same field.
        """
        motion, at = self.motion, bottom.last
        if bottom.place and np.isfinite(bottom.elevation_ft):
            error = np.hypot(self.offset_error_ft[at], bottom.elevation_error_ft)
            return bottom.elevation_ft + self.offset_ft[at], float(error)
        if len(stays := np.flatnonzero(self.down & np.isfinite(motion.reading_ft))):
            near = int(stays[np.abs(stays - at).argmin()])
            elsewhere = motion.metres_between(at, near) > METRES_PER_NM
            if abs(near - at) < 2 * FINAL_STOP_S and not elsewhere:
                return motion.reading_ft[near], 2 * CLEAR_FT
        return np.nan, np.nan

    def kind(self, down: int, up: int) -> ApproachKind:
        """Tell a touch-and-go from a landing, by whether the aircraft stopped or taxied.

        Between two samples it may have been slower, by about a knot for each second between them.
        """
        between = np.minimum(np.nan_to_num(self.motion.spacing_s[down:up] - 1), TAXI_KT / 2)
        between += np.nan_to_num(self.motion.speed_error_kt[down:up] - 1) / 2
        knots = self.knots[down:up]
        stopped = (knots < STOPPED_KT + between).any() or (knots < TAXI_KT).sum() > TREND_S
        went_on = up < len(self.motion) and not stopped
        return ApproachKind.TOUCH_AND_GO if went_on else ApproachKind.LANDING


def approach_at(
    place: Place | None, kind: ApproachKind, at_s: float, field_ft: float, method: str
) -> Approach:
    """Return an approach to a place, which may be unknown."""
    airport, runway = (place.airport.code, place.runway) if place else (None, None)
    return Approach(kind, float(at_s), airport, runway, float(field_ft), method)


def seen_landing(evidence: Evidence, place: Place | None, down: int, up: int) -> Contact:
    """Describe a touchdown that was seen at second `down`. The aircraft flew again at `up`."""
    motion = evidence.motion
    by_height = motion.source is not None
    rough = float(down), "height and speed" if by_height else "an estimate from the speed"
    exact = refine_touchdown(motion.recording, float(down), evidence.by_switch)
    touchdown_s, method = exact or rough
    field_ft = np.median(evidence.feet[down:up][: TREND_S // 2]) if by_height else 0
    found = approach_at(place, evidence.kind(down, up), touchdown_s, field_ft, method)
    airport = found.airport or evidence.places.code(down)
    sampled = motion.spacing_s[down] < SHORTEST_ROLL_S
    # A track's heights are too coarse to show that the wheels touched short of the threshold.
    short = is_track(motion.recording) and _is_short(motion, found.runway, down)
    found = replace(found, airport=airport, estimated=not (exact or (sampled and not short)))
    return Contact(found, down, down, up, up)


def _is_short(motion: Motion, runway: Runway | None, at: int) -> bool:
    if runway is None or not runway.surveyed:
        return False
    return bool(runway.frame(motion.latitude[at], motion.longitude[at])[0] < runway.displaced_m)
