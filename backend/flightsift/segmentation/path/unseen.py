"""Judge a descent whose end was not recorded, from what was seen before it and after it.

Reception often stops a few hundred feet above a runway.
"""

from dataclasses import replace

import numpy as np

from flightsift.recording.units import FEET_PER_S_PER_KT, KNOTS_PER_METRE_PER_S
from flightsift.segmentation.airports import Place
from flightsift.segmentation.model import FINAL_STOP_S, ApproachKind
from flightsift.segmentation.path.contacts import (
    HIGHEST_FT,
    SHORTEST_ROLL_S,
    Contact,
    Evidence,
    approach_at,
)
from flightsift.segmentation.path.descents import (
    TREND_S,
    USUAL_SINK_FT_PER_S,
    Bottom,
    seconds_to_runway,
    sink_before,
)
from flightsift.segmentation.path.motion import SURE, TAXI_KT, bridged
from flightsift.segmentation.path.places import REACH_M
from flightsift.segmentation.path.rolls import CLEAR_FT, roll_length
from flightsift.segmentation.runway_frame import GEOD

# Measured from the threshold. On a 3° path, the aircraft is then about 480 ft up.
_SHORT_FINAL_M = 2500.0
# An aircraft that has not yet lined up is on its approach if it is descending below this.
_BASE_LEG_FT = 600.0
_LEVEL_FT_PER_S = 1.0
# A descent that is steeper than this slope, of about 17°, is no approach.
_DIVING = 0.3


def judge_unseen(evidence: Evidence, bottom: Bottom) -> Contact | None:
    """Return the estimated approach at the end of a stretch that was seen, if there was one."""
    motion, place, last = evidence.motion, bottom.place, bottom.last
    if place is None or motion.source is None or not _is_near(evidence, place, last):
        return None
    field_ft, error = evidence.field(bottom)
    if evidence.feet[last] - field_ft < SURE * error + CLEAR_FT:  # it may be rolling already
        before = np.arange(max(last - 2 * TREND_S, 0), last + 1)
        rolled = roll_length(motion, before)
        last -= rolled * (SHORTEST_ROLL_S < rolled < len(before) - 1)
    height = max(evidence.feet[last] - field_ft, 0)
    sink = max(sink_before(motion, last), sink_before(motion, last, 2 * TREND_S))
    diving = -motion.climb_ft_per_s[last] > _DIVING * evidence.knots[last] * FEET_PER_S_PER_KT
    if not height < HIGHEST_FT or sink < -USUAL_SINK_FT_PER_S / 2 or diving:
        return None
    to_go_s = seconds_to_runway(motion, place, last)
    lined_up = bool(np.isfinite(to_go_s))
    if not lined_up:
        metres_per_s = np.fmax(evidence.knots[last], TAXI_KT) / KNOTS_PER_METRE_PER_S
        short_s = (place.short_m - _SHORT_FINAL_M / 2) / metres_per_s
        to_go_s = max(height / USUAL_SINK_FT_PER_S, short_s)
    touchdown_s, up = last + max(to_go_s, 0), bottom.next
    soon = min(bottom.next, last + FINAL_STOP_S)
    stays = last + np.flatnonzero(evidence.down[last:soon])
    returns = bottom.next < min(last + FINAL_STOP_S, len(motion))
    returns = returns and _is_near(evidence, place, bottom.next)
    kind: ApproachKind | None = ApproachKind.LANDING
    if returns:
        again = max(evidence.feet[up] - field_ft, 0)
        kind = _between_sightings(evidence, last, up, (height, again), sink, len(stays) > 0)
        if kind and not (kind.touches or place.runway.surveyed or height < _BASE_LEG_FT):
            return None
        touchdown_s = min(touchdown_s, up - 2)
        up = max(up - int(again / USUAL_SINK_FT_PER_S), int(touchdown_s) + 2, *(stays[-1:] + 1))
    elif not len(stays):
        off_path = abs(height - max(to_go_s, 0) * sink) if lined_up else height - _BASE_LEG_FT / 2
        far = lined_up and place.short_m > _SHORT_FINAL_M
        if far or sink < _LEVEL_FT_PER_S or off_path > _BASE_LEG_FT / 2 + error:
            return None
    if kind is None:
        return None
    if len(stays):  # it had touched down by the time that it was seen to taxi
        taxiing = stays[~(motion.speed_kt[stays] >= TAXI_KT)]
        touchdown_s = min(touchdown_s, (taxiing if len(taxiing) else stays[-1:])[0])
    method = "an estimate from the final approach"
    found = approach_at(place, kind, round(touchdown_s, 1), field_ft, method)
    named = place.runway.surveyed or place.runway.name
    found = replace(found, runway=place.runway if named else None, estimated=True)
    down = int(np.ceil(touchdown_s))
    return Contact(found, last, down, max(int(up), down) if kind.touches else down, bottom.next)


def _between_sightings(
    evidence: Evidence,
    last: int,
    again: int,
    heights_ft: tuple[float, float],
    sink: float,
    seen_down: bool,
) -> ApproachKind | None:
    """Say what an aircraft did between two seconds in the air near one airport, or return None.

    It landed if the gap is longer than the descent and the climb would take. It stopped if the gap
    is also longer than flying the distance would take.
    """
    feet, motion = evidence.feet, evidence.motion
    climb = (feet[again : again + TREND_S + 1].max() - feet[again]) / TREND_S
    rates = np.array([sink, climb])
    if not (seen_down or (rates > _LEVEL_FT_PER_S).all()):
        return None
    rates = rates.clip(USUAL_SINK_FT_PER_S / 2, 2 * USUAL_SINK_FT_PER_S)
    spare_s = again - last - (heights_ft / rates).sum()
    # A pilot who means to land does not speed up by half on short final.
    on_final = evidence.knots[max(last - 2 * TREND_S, 0) : last + 1]
    sped_up = on_final[-1] > 1.5 * on_final.min() and (evidence.knots[last:again] > TAXI_KT).all()
    if sped_up or not (seen_down or spare_s > SHORTEST_ROLL_S):
        return ApproachKind.LANDING_OR_LOW_PASS
    knots = max(evidence.knots[[last, again]].min(), TAXI_KT)
    lost_s = again - last - motion.metres_between(last, again) / knots * KNOTS_PER_METRE_PER_S
    return (
        ApproachKind.LANDING
        if min(lost_s, spare_s) > 2 * SHORTEST_ROLL_S
        else evidence.kind(last, again)
    )


def _is_near(evidence: Evidence, place: Place, at: int) -> bool:
    motion, airport = evidence.motion, place.airport
    north, east = bridged(motion.latitude)[at], bridged(motion.longitude)[at]
    return bool(GEOD.inv(east, north, airport.longitude, airport.latitude)[2] < REACH_M)
