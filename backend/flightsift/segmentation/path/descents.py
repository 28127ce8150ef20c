"""Find the bottom of each descent, and what it shows of the altitude's offset.

A bottom was seen on the ground, was seen in the air, or lies where no altitude was recorded.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from flightsift.recording import Mask, series
from flightsift.recording.cleaning import runs
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation.airports import Place
from flightsift.segmentation.ils import AIMING_POINT_M
from flightsift.segmentation.path.motion import Motion, bridged
from flightsift.segmentation.path.offsets import Anchor
from flightsift.segmentation.path.places import Places
from flightsift.segmentation.path.rolls import CLEAR_FT

# The least descent and climb that make an approach.
LEAST_DIP_FT = 150.0
# The seconds over which a descent or a climb is measured.
TREND_S = 30
# Light aircraft and jets alike descend on final at about 600 ft/min.
USUAL_SINK_FT_PER_S = 10.0
# A guess at a height from the final approach is wrong by about this share.
_GLIDE_ERROR = 0.4


class Seen(Enum):
    """Where the bottom of a descent was seen."""

    ON_THE_GROUND = auto()
    IN_THE_AIR = auto()
    NOT = auto()


@dataclass(frozen=True)
class Bottom:
    """The bottom of a descent. It follows airborne second `last`, and `next` is airborne again.

    At the end of the recording, `next` is the recording's length.
    """

    seen: Seen
    last: int
    next: int
    place: Place | None

    @property
    def elevation_ft(self) -> float:
        known = self.place.elevation_ft if self.place else None
        return np.nan if known is None else known

    @property
    def elevation_error_ft(self) -> float:
        return _elevation_error_ft(self.place)


def _elevation_error_ft(place: Place | None) -> float:
    """Return the error of a place's elevation, which is large if only the airport's is known."""
    return CLEAR_FT / 2 if place and place.runway.elevation_ft is not None else 2 * CLEAR_FT


def find_bottoms(places: Places, down: Mask) -> list[Bottom]:
    """Return, in order, each low point of the flying and each end of a stretch that was seen."""
    motion, found = places.motion, []
    measured = np.isfinite(motion.reading_ft) | (motion.source is None)
    sightings = runs(motion.seen & ~down & measured)
    for (start, end), (following, _) in zip(
        sightings, [*sightings[1:], (len(motion), 0)], strict=False
    ):
        for at in start + series.peaks(-_profile(motion, down, start, end), LEAST_DIP_FT) - 1:
            found.append(Bottom(Seen.IN_THE_AIR, int(at), int(at) + 1, places.ahead(at)))
        if end < len(motion) and down[end] and measured[end]:
            placed = np.isfinite(motion.course_deg[end])
            place = places.under(end) if placed else _hidden_place(places, end - 1, following)
            found.append(Bottom(Seen.ON_THE_GROUND, end - 1, following, place))
        else:
            found.append(
                Bottom(Seen.NOT, end - 1, following, _hidden_place(places, end - 1, following))
            )
    return found


def _profile(motion: Motion, down: Mask, start: int, end: int) -> np.ndarray:
    """Return the readings of a stretch, between the highest ones of the minutes on either side.

    A low point beside a gap thus counts, if the rest of its descent or its climb is past the gap.
    """
    feet, reach = motion.reading_ft, 2 * TREND_S
    sides = slice(max(start - reach, 0), start + 1), slice(end - 1, end + reach)
    gaps = np.isnan(feet[sides[0]]).sum(), np.isnan(feet[sides[1]]).sum()
    before, after = (
        np.fmax.reduce(feet[side]) if gap_s > TREND_S / 2 and not down[side].any() else np.nan
        for side, gap_s in zip(sides, gaps, strict=True)
    )
    return np.concatenate([[before], feet[start:end], [after]])


def _hidden_place(places: Places, last: int, following: int) -> Place | None:
    """Find the runway of a bottom that was not seen, from the positions before and after it."""
    motion = places.motion
    first = max(last - 2 * TREND_S, 0)
    placed = first + np.flatnonzero(np.isfinite(motion.course_deg[first : last + 1]))
    tried = [places.ahead(at) for at in placed[-1:]]
    if following < len(motion):
        tried.append(places.behind(following))
    known = [each for each in tried if each]
    return next((each for each in known if each.runway.surveyed), known[0] if known else None)


def seconds_to_runway(motion: Motion, place: Place | None, at: int) -> float:
    """Return the time from second `at` to a runway's aiming point, or NaN if it is not ahead."""
    if place is None or not place.runway.surveyed:
        return np.nan
    runway, placed = place.runway, np.flatnonzero(np.isfinite(motion.course_deg[: at + 1]))
    if not len(placed):
        return np.nan
    here = placed[-1]
    along, across = runway.frame(motion.latitude[here], motion.longitude[here])
    to_go_m = runway.displaced_m + AIMING_POINT_M - along
    turn = np.cos(np.radians(motion.course_deg[here] - runway.course_deg))
    if turn < 0.5 or abs(across) > max(to_go_m, AIMING_POINT_M) / 2:
        return np.nan
    return float(to_go_m / max(motion.speed_kt[here], 1) * KNOTS_PER_METRE_PER_S - (at - here))


def sink_before(motion: Motion, at: int, span_s: int = TREND_S) -> float:
    """Return the mean sink in ft/s over the seconds before `at`, through any gap."""
    earlier = np.flatnonzero(np.isfinite(motion.reading_ft[: max(at - span_s, 0) + 1]))
    first = earlier[-1] if len(earlier) else int(np.isfinite(motion.reading_ft).argmax())
    return float((motion.reading_ft[first] - motion.reading_ft[at]) / max(at - first, 1))


def anchors(places: Places, down: Mask, bottoms: list[Bottom]) -> Iterator[Anchor]:
    """Yield what each stay on the ground, and each final approach, shows of the offset."""
    motion = places.motion
    feet, error = bridged(motion.reading_ft), motion.reading_error_ft
    for start, end in runs(down & np.isfinite(motion.reading_ft + motion.latitude)):
        for at in {start, end - 1}:
            place, airport = places.under(at), places.airport(at)
            elevation = place.elevation_ft if place else airport and airport.elevation_ft
            if elevation is not None:
                unsure = np.hypot(_elevation_error_ft(place), error[at])
                yield Anchor(at, feet[at] - elevation, float(unsure))
    for bottom in (each for each in bottoms if each.seen is not Seen.ON_THE_GROUND):
        to_go_s = seconds_to_runway(motion, bottom.place, bottom.last)
        if np.isfinite(to_go_s):
            # Over the runway, or just before a go-around, the aircraft is off its glide path.
            lead_s = TREND_S / 2 * (bottom.seen is Seen.IN_THE_AIR)
            at = max(bottom.last - int(max(lead_s, -to_go_s)), 0)
            height = (to_go_s + bottom.last - at) * (sink := sink_before(motion, at))
            if 1 / 3 < sink / USUAL_SINK_FT_PER_S < 3:
                unsure = np.hypot(2 * CLEAR_FT + _GLIDE_ERROR * height, error[at])
                yield Anchor(at, feet[at] - bottom.elevation_ft - height, float(unsure))
        elif bottom.seen is Seen.NOT and feet[bottom.last] < bottom.elevation_ft + LEAST_DIP_FT:
            # With no known final, an altitude that is too low to be flying still shows the offset.
            too_low = feet[bottom.last] - bottom.elevation_ft - LEAST_DIP_FT
            yield Anchor(bottom.last, too_low, LEAST_DIP_FT)
