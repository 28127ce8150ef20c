"""A flight whose last moments in the air show that it was in distress."""

import numpy as np

from flightsift.flying.manoeuvres import AirWork
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.power_loss import PowerLoss
from flightsift.flying.resampled import ResampledFlight
from flightsift.limits.readings import Reading, gather
from flightsift.limits.wording import clause
from flightsift.recording.units import FEET_PER_S_PER_KT
from flightsift.segmentation.path import FlightPath
from flightsift.segmentation.path.descents import TREND_S, sink_before
from flightsift.segmentation.path.motion import FLYING_KT, STOPPED_KT, SURE, bridged
from flightsift.segmentation.path.places import REACH_M

_LAST_S = 10
# A low descent must have lasted this long.
_LASTING_S = 15
# A wreck comes to rest within this time.
_TO_REST_S = 15
# A descent is a dive from the first of these rates if it is also steeper than about 14°, and from
# the second at any speed.
_STEEP_FT_PER_MIN, _PLUNGING_FT_PER_MIN, _STEEP = 2500, 6000, 0.25
# An aircraft is low under this height. It is then still sinking from the first rate if it is far
# from any runway, and from the second if it is near one.
_LOW_FT, _SINKING_FT_PER_MIN, _FALLING_FT_PER_MIN = 500, 400, 1500


def measure_distress(work: AirWork, losses: list[PowerLoss], upset: Reading | None) -> Reading:
    """Find whether a flight ended in a dive, low and sinking, or in some other emergency.

    A recording that merely leaves coverage shows none of these. Of one that goes on after the
    aircraft is down, only a dive into the ground counts.
    """
    sampled = work.sampled
    flown = np.flatnonzero(np.isfinite(sampled.altitude) & sampled.airborne)
    if not len(flown):
        return gather(sampled, [])
    end = min(int(flown[-1]), int(sampled.times.searchsorted(sampled.flight.end_s)))
    first = max(end - _LAST_S * RATE_HZ, 0)
    from_s, approaches = float(sampled.times[first]), sampled.flight.approaches
    # An estimated landing is only a guess, until the aircraft is seen to move again.
    later = slice(int(sampled.times[end]) + TREND_S, None)
    moves_again = (sampled.path.speed_kt - sampled.path.speed_error_kt > STOPPED_KT)[later].any()
    landed = any(
        a.kind.touches and a.touchdown_s > from_s and (moves_again or not a.estimated)
        for a in approaches
    )
    sink = _last_sink(sampled, end, landed)
    signs = {
        "in an upset": any((e.end_s or 0) >= from_s for e in (upset and upset.occurrences) or ()),
        "stalled": any(over >= first for _, over in work.stalls),
        "with power lost": any(loss.spell[1] >= first for loss in losses),
        "flying into rising ground": not sink and _meets_rising_ground(sampled, end),
    }
    shown = [words for words, seen in signs.items() if seen and not landed]
    shown += [f"sinking at {round(sink, -2):,.0f} ft/min"] * bool(sink)
    if not shown:
        return gather(sampled, [])
    ended = "it met the ground" if landed else clause("the data stop", sampled.situation(end))
    sentence = f"{ended}, {', '.join(shown)}."
    return gather(sampled, [Reading(1, from_s, end_s=sampled.flight.end_s, sentence=sentence)])


def _meets_rising_ground(sampled: ResampledFlight, end: int) -> bool:
    """Whether the ground was rising so fast at the end that the path runs into it.

    Only terrain or a radio altimeter can show that, and only at a place that is known.
    """
    before = max(end - _LAST_S // 2 * RATE_HZ, 0)
    height, closed = sampled.height[end], sampled.height[before] - sampled.height[end]
    path, both_s = sampled.path, sampled.times[[before, end]]
    measured = (path.at(both_s, sampled.heights.measured) == 1).all()
    placed = np.isfinite(path.at(both_s, path.latitude)[-1])
    rose = closed - (sampled.altitude[before] - sampled.altitude[end])
    rising = rose / (_LAST_S // 2) * 60 > _SINKING_FT_PER_MIN
    near = _is_low(sampled, end) and height < closed
    return bool(measured and placed and sampled.away[end] and rising and near)


def _is_low(sampled: ResampledFlight, at: int) -> bool:
    return bool(sampled.height[at] + sampled.height_doubt[at] / SURE < _LOW_FT)


def _last_sink(sampled: ResampledFlight, end: int, landed: bool) -> float:
    """Return the sink in ft/min at the end of a flight if it is surely alarming, or else 0."""
    path, at = sampled.path, min(int(sampled.times[end]), len(sampled.path) - 1)
    recent = slice(max(at - TREND_S, 0), at + 1)
    # A fall that follows a climb faster than the aircraft flies is a glitch that is fading.
    rose = np.fmax.reduce(path.climb_ft_per_s[recent]) / FEET_PER_S_PER_KT
    if rose > np.fmax.reduce(path.speed_kt[recent]) > FLYING_KT:
        return 0
    if landed and _stopped_dead(path, at):
        # The path rounds off the impact, so the dive is around the path's steepest second.
        steepest = recent.start + int(np.nan_to_num(path.climb_ft_per_s[recent]).argmin())
        at = min(steepest + _LAST_S // 3, at)
    elif landed and (runway := sampled.flight.approaches[-1].runway) and runway.surveyed:
        return 0  # it rolled on along a runway, so any dive was a jump in the altitude
    last = slice(max(at - _LAST_S // 2, 0), at + 1)
    sinks = -60 * path.climb_ft_per_s[last]
    if np.isnan(sinks).all():
        return 0
    sink = float(np.nanmedian(sinks))
    surely = sink - 60 * float(np.nanmin(path.climb_error_ft_per_s[last]))
    forward_ft_per_s = np.nan_to_num(bridged(path.speed_kt)[last].min()) * FEET_PER_S_PER_KT
    steep = surely > _STEEP_FT_PER_MIN and surely / 60 > _STEEP * forward_ft_per_s
    low = not landed and _is_low(sampled, end)
    far = bridged(path.surface.airport_m)[at] > REACH_M
    # An altitude that has jumped up and is fading back sinks for a few seconds only.
    lasting = min(surely, 60 * sink_before(path, at, _LASTING_S))
    sinking = low and lasting > (_SINKING_FT_PER_MIN if far else _FALLING_FT_PER_MIN)
    return sink * (surely > _PLUNGING_FT_PER_MIN or steep or sinking)


def _stopped_dead(path: FlightPath, at: int) -> bool:
    """Whether an aircraft that met the ground at second `at` soon stood still, and stayed."""
    still = path.speed_kt[at : at + TREND_S] < np.fmax(STOPPED_KT, path.speed_error_kt[at])
    return bool(still[:_TO_REST_S].any() and still[-1])
