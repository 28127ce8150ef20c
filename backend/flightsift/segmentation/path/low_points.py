"""Judge a low point that was seen in the air: a touch-and-go, a go-around, or only air work.

A roll on the runway has three witnesses: the height, a loss of speed, and time spent at the bottom.
"""

from dataclasses import replace

import numpy as np

from flightsift.recording.angles import wrap_180
from flightsift.recording.units import FEET_PER_METRE, METRES_PER_NM
from flightsift.segmentation.model import ApproachKind
from flightsift.segmentation.path.contacts import (
    HIGHEST_FT,
    SHORTEST_ROLL_S,
    Contact,
    Evidence,
    approach_at,
    seen_landing,
)
from flightsift.segmentation.path.descents import LEAST_DIP_FT, TREND_S, Bottom
from flightsift.segmentation.path.motion import SURE, Motion
from flightsift.segmentation.path.rolls import CLEAR_FT, roll_length

_OVER_RUNWAY_FT, _STEEPEST_FINAL, _STRAIGHT_DEG = 500.0, 0.07, 20.0
# The lowest speed, as a share of that on final, in most rolls and in nothing but a roll.
_SLOWED, _ROLLED = 0.88, 0.76
# With its flare and its lift-off, a roll spends this long so near the bottom.
_LINGERED_S, _NEAR_BOTTOM_FT = 20, 40.0


def judge_low_point(evidence: Evidence, bottom: Bottom) -> Contact | None:
    """Return the approach that a low point in the air belongs to, or None if it is air work."""
    motion, at = evidence.motion, bottom.last
    field_ft, error = evidence.field(bottom)
    height = motion.reading_ft[at] - field_ft
    if not _is_on_final(evidence, bottom, height):
        return None
    touched = _touched(evidence, at, height, float(np.hypot(error, motion.reading_error_ft[at])))
    if touched:
        first, last = max(at - 2 * TREND_S, 0), min(at + 2 * TREND_S, len(motion) - 1)
        down = at - roll_length(motion, np.arange(first, at + 1))
        up = at + 1 + roll_length(motion, np.arange(last, at - 1, -1))
        return seen_landing(evidence, evidence.places.under(down) or bottom.place, down, up)
    kind = ApproachKind.LANDING_OR_LOW_PASS if touched is None else ApproachKind.GO_AROUND
    found = approach_at(bottom.place, kind, _lowest_sample_s(motion, at), field_ft, "lowest point")
    return Contact(replace(found, estimated=touched is None), at, at, at, at)


def _lowest_sample_s(motion: Motion, at: int) -> float:
    """Return the time of the lower of the altitude's two samples around second `at`."""
    assert motion.source
    near = motion.source.between(at - (reach := motion.spacing_s[at] - 1), at + reach)
    lowest = near.times[near.values == np.fmin.reduce(near.values, initial=np.inf)]
    return round(min(lowest, key=lambda time: abs(time - at), default=at))


def _is_on_final(evidence: Evidence, bottom: Bottom, height_ft: float) -> bool:
    """Whether a low point belongs to an approach, and not to air work that happens to be near."""
    place, at = bottom.place, bottom.last
    if height_ft < 2 * LEAST_DIP_FT and (place is None or place.short_m < METRES_PER_NM):
        return True
    if place is None or not place.runway.surveyed:
        return False
    ceiling = _OVER_RUNWAY_FT + place.short_m * FEET_PER_METRE * _STEEPEST_FINAL
    courses = evidence.motion.course_deg[max(at - TREND_S - SHORTEST_ROLL_S, 0) : at]
    turned = np.abs(wrap_180(courses - place.runway.course_deg)) > _STRAIGHT_DEG
    return bool(height_ft < min(ceiling, HIGHEST_FT) and not turned[:-SHORTEST_ROLL_S].any())


def _touched(evidence: Evidence, at: int, height_ft: float, error_ft: float) -> bool | None:
    """Whether the wheels touched at a low point, or None if the recording cannot tell."""
    if evidence.by_switch:
        return False
    motion, feet, knots = evidence.motion, evidence.feet, evidence.knots
    around = slice(max(at - TREND_S, 0), at + TREND_S)
    if np.isfinite((radio := motion.sample("radio_height"))[at]):
        at_rest = radio[evidence.down & np.isfinite(radio)]
        return bool(np.nanmin(radio[around]) <= 2 + (np.median(at_rest) if len(at_rest) else 0))
    first = max(at - TREND_S // 2, 0)
    slowest = first + int(knots[first : at + TREND_S // 2].argmin())
    on_final = np.median(knots[max(slowest - TREND_S, 0) : max(slowest - TREND_S // 2, 1)])
    rolled, slowed = knots[slowest] < np.multiply([_ROLLED, _SLOWED], on_final)
    lingered = (feet[around] < feet[at] + _NEAR_BOTTOM_FT).sum() >= _LINGERED_S
    if height_ft > SURE * error_ft + CLEAR_FT:
        return None if rolled and lingered and height_ft < 2 * SURE * error_ft else False
    if rolled or sum([slowed, lingered, height_ft < CLEAR_FT / 2]) >= 2:
        return True
    sparse = not motion.spacing_s[at - 1 : at + 2].max() < SHORTEST_ROLL_S
    unsure = error_ft > CLEAR_FT and (slowed or height_ft < error_ft / 2)
    return None if unsure or lingered or sparse else False
