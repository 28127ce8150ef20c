"""Decide in which seconds the aircraft was on the ground, by a vote of all witnesses.

Each witness gives each second a vote, which is positive for flight. The likeliest sequence of
states follows the votes, and pays for each change. A touch-and-go is too brief to show here, and is
judged with the approaches.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flightsift.recording import Array, Mask
from flightsift.recording.catalogue import ENGINES
from flightsift.recording.cleaning import runs
from flightsift.recording.tracks import is_track
from flightsift.recording.units import FEET_PER_S_PER_KT, METRES_PER_NM
from flightsift.segmentation.altitudes import ALTITUDES
from flightsift.segmentation.path.descents import TREND_S
from flightsift.segmentation.path.motion import (
    FLYING_KT,
    STOPPED_KT,
    SURE,
    TAXI_KT,
    Motion,
    bridged,
)
from flightsift.segmentation.path.rolls import CLEAR_FT, add_rolls
from flightsift.segmentation.path.surface import Surface

AT_AIRPORT_M = 2 * METRES_PER_NM
# The votes that a change of state costs. A gear switch pays for a contact in three seconds.
_CHANGE, _SWITCH = 10.0, 8.0
# A vote that only settles a tie.
_HINT = np.finfo(float).eps
# No runway climbs this fast for long, no fast road is so steep, and no car drives so fast.
_STEEP_FT_PER_S, _STEEPEST_ROAD, _FASTEST_CAR_KT = 5.0, 0.08, 90.0
_HIGHEST_AIRPORT_FT = 16_000
_TRUSTED_SHARE = 0.9
_BOUNCE_S = 20
# A fast stretch that never climbs is flight only if it lasts this long.
LEAST_CRUISE_S = 120
# A stretch below flying speed is flight only if it lasts this long, or ends in so fast a fall.
_LEAST_SLOW_S, _PLUNGE_FT_PER_S = 60, 40.0
_SPAN_S = 5


def likeliest_flight(votes: Array) -> Mask:
    """Return the sequence of two states that best follows the votes (Viterbi's algorithm).

    Votes of one sign act as their sum, so only the changes of sign need a step.
    """
    starts = np.flatnonzero(np.diff(votes > 0, prepend=votes[0] <= 0))
    leads, lead = [], 0.0
    for total in np.add.reduceat(votes, starts).tolist():
        leads.append(lead := min(max(lead, -_CHANGE), _CHANGE) + total)
    flying, states = lead > 0, []
    for lead in reversed(leads):
        states.append(flying := lead > 0 if abs(lead) > _CHANGE else flying)
    return np.repeat(states[::-1], np.diff(starts, append=len(votes)))


def find_ground(motion: Motion, surface: Surface, offset: tuple[Array, Array]) -> tuple[Mask, bool]:
    """Return the seconds that were seen on the ground, and whether a gear switch decided them.

    `offset` is the altitude's offset and its error, as far as they are known beforehand.
    """
    votes, aloft = _votes(motion, surface, offset)
    switch = bridged(motion.sample("on_ground"))
    by_switch = not is_track(motion.recording) and _is_trusted(switch, votes, aloft.either)
    if by_switch:
        # A wreck's gear may hang free, so the switch cannot overrule all other witnesses.
        votes = votes + _SWITCH * np.where(switch > 0.5, -1, votes >= -2)
    elif is_track(motion.recording):
        # A transponder reports the ground late, and a feed may report any altitude below zero so.
        reported = (switch > 0.5) & ~(surface.airport_m > AT_AIRPORT_M) & ~aloft.either
        votes = np.where(reported, np.minimum(votes - 1, -1), votes)
    down = np.zeros(len(motion), dtype=bool)
    for start, end in runs(motion.seen):
        # What was seen last or first of the ground stands for the seconds that were not seen.
        votes[[start, end - 1]] -= _CHANGE * (votes[[start, end - 1]] <= -1)
        down[start:end] = ~likeliest_flight(votes[start:end])
        if not votes[start:end].any():  # with no witness at all, the state before holds
            down[start:end] = down[:start][motion.seen[:start]][-1:].all()
    _keep_hovers_airborne(motion, down)
    if by_switch:
        down[_brief_contacts(motion)] = True
    else:
        add_rolls(motion, down)
    _ground_false_flights(motion, surface, down, aloft, by_switch)
    return down, by_switch


@dataclass(frozen=True)
class _Aloft:
    """The seconds in which the height speaks for flight: it is `high`, or its change is `steep`."""

    high: Mask
    steep: Mask

    @property
    def either(self) -> Mask:
        return self.high | self.steep


def _votes(motion: Motion, surface: Surface, offset: tuple[Array, Array]) -> tuple[Array, _Aloft]:
    """Return each second's votes, and what its height says while the aircraft is moving."""
    knots = np.fmax(motion.speed_kt, motion.airspeed_kt)
    height = motion.reading_ft - offset[0] - surface.elevation_ft
    error = np.sqrt(offset[1] ** 2 + surface.error_ft**2 + motion.reading_error_ft**2)
    high = (height > (SURE + 1) * error) | (motion.reading_ft > _HIGHEST_AIRPORT_FT)
    steep = _agreed_climb(motion) > _STEEP_FT_PER_S + motion.climb_error_ft_per_s
    # For flight: one vote for a flying speed, and two for the height.
    votes = np.select([knots >= FLYING_KT, knots < FLYING_KT], [1, -_HINT]) + 2 * (high | steep)
    # For the ground: one vote each, unless the aircraft is climbing or descending. Away from
    # airports a low ground speed gets no vote, since a wind can make a flight slow.
    taxiing = (knots < TAXI_KT) & ~(surface.airport_m > AT_AIRPORT_M)
    no_airspeed = (motion.airspeed_kt < TAXI_KT) & (knots < TAXI_KT)
    stopped = motion.speed_kt < np.fmax(STOPPED_KT, motion.speed_error_kt)
    votes -= ~steep * np.sum([taxiing, no_airspeed, stopped & (knots < FLYING_KT)], axis=0)
    speeds = [f"{stem}_{engine}" for stem in ("rpm", "n1") for engine in ENGINES]
    if turning := [motion.sample(name) for name in speeds if motion.recording.get(name)]:
        # Stopped engines cancel the height's votes, and outweigh them if no airspeed ever shows.
        shut_down = ~(np.fmax.reduce(turning) > 0) & (motion.airspeed_kt < TAXI_KT)
        votes -= shut_down * (2 + (high | steep) * (motion.airspeed_kt < FLYING_KT).all())
    return votes, _Aloft(high & ~stopped, steep & ~stopped)


def _agreed_climb(motion: Motion) -> Array:
    """Return the size of the climb or descent in ft/s, by whichever altitude shows the least."""
    sizes = [np.abs(motion.climb_ft_per_s)]
    for other in filter(None, map(motion.recording.get, ALTITUDES)):
        if other is not motion.source:
            feet = np.pad(other.at(motion.times), _SPAN_S, mode="edge")
            sizes.append(np.abs(feet[2 * _SPAN_S :] - feet[: -2 * _SPAN_S]) / _SPAN_S)
    return np.fmin.reduce(sizes)


def _is_trusted(switch: Array, votes: Array, aloft: Mask) -> bool:
    """Whether a gear switch moves, and agrees with the other witnesses where those are sure."""
    down = switch > 0.5
    agreed = (down[votes <= -2], ~down[aloft & (votes > 2)])
    trusted = all(each.sum() + _BOUNCE_S >= _TRUSTED_SHARE * len(each) for each in agreed)
    return bool(trusted and down.any() and not down.all())


def _brief_contacts(motion: Motion) -> np.ndarray:
    """Return the seconds in which the gear switch closed, where the radio height bears that out."""
    switch = motion.recording.get("on_ground")
    assert switch
    closed = switch.times[1:][np.diff(switch.values) > 0]
    closed = closed[motion.recording.at(closed - 1, "radio_height") < 2 * CLEAR_FT]
    return np.minimum(np.ceil(closed).astype(int), len(motion) - 1)


def _keep_hovers_airborne(motion: Motion, down: Mask) -> None:
    """Mark as flown each stay on the ground that the flight before and after it was never above.

    An aircraft descends to the ground and climbs from it, so such a stay was a hover.
    """
    feet, flown = motion.reading_ft, runs(~down & motion.seen)
    for (first, start), (end, last) in pairwise(flown):
        around = np.append(feet[first:start], feet[end:last])
        level = np.fmin(feet[start - 1], feet[end])
        below = np.fmin.reduce(around) < level - 2 * CLEAR_FT
        if below and not (around > level + 2 * CLEAR_FT).any() and motion.seen[start:end].all():
            down[start:end] = False


def _ground_false_flights(
    motion: Motion, surface: Surface, down: Mask, aloft: _Aloft, by_switch: bool
) -> None:
    """Mark bounces, fast taxis, drives and the wander of a receiver as on the ground."""
    stretches = runs(~down & motion.seen)
    flown = [(a, b) for a, b in stretches if b - a >= _BOUNCE_S]
    radio = motion.sample("radio_height")
    for start, end in stretches:
        part, ends = slice(start, end), [max(start - 1, 0), min(end, len(motion) - 1)]
        knots, climb = motion.speed_kt[part], motion.climb_ft_per_s[part]
        slow = (knots < FLYING_KT).sum() > (knots >= FLYING_KT).sum()
        climbed = (climb > _STEEP_FT_PER_S) & (knots > TAXI_KT)
        if (motion.beside_gap(start) or motion.beside_gap(end)) and not slow:
            real = True  # it may be a scrap of a flight, and is judged with the rest of that
        elif end - start < _BOUNCE_S and any(
            start - b < _BOUNCE_S and a - end < _BOUNCE_S for a, b in flown
        ):
            real = False
        elif by_switch or np.isfinite(radio[part]).all() or motion.source is None:
            real = not np.ptp(np.fmax(radio, motion.reading_ft)[ends[0] : end]) < CLEAR_FT / 2
        elif climbed.sum() > 2 * _SPAN_S and (climb < -_PLUNGE_FT_PER_S).sum() > 2:
            real = True  # it took off and fell, however brief or slow it was
        elif slow:  # it must last, and both climb and descend as no road does
            climbs = climb[aloft.either[part] & (knots > 0)]
            real = min((climbs > 0).sum(), (climbs < 0).sum()) > _SPAN_S
            real &= end - start > _LEAST_SLOW_S
        else:
            real = _is_no_drive(motion, surface, aloft, part, ends)
        down[part] = not real
        flown += [(start, end)] * bool(real)


def _is_no_drive(
    motion: Motion, surface: Surface, aloft: _Aloft, part: slice, ends: list[int]
) -> bool:
    """Whether a fast stretch rose clear of both its `ends`, and did something that no car does."""
    rose = np.nanmax(motion.reading_ft[part], initial=-np.inf) - motion.reading_ft[ends]
    if (rose < 3 * CLEAR_FT).any() and part.stop - part.start < LEAST_CRUISE_S:
        return False
    knots = motion.speed_kt[part]
    fast = (knots > _FASTEST_CAR_KT) | (motion.airspeed_kt[part] >= FLYING_KT)
    joins_airports = (surface.airport_m[ends] < AT_AIRPORT_M).all()
    climb = np.abs(motion.climb_ft_per_s[part]) - motion.climb_error_ft_per_s[part]
    off_road = aloft.steep[part] & (climb > _STEEPEST_ROAD * knots * FEET_PER_S_PER_KT)
    mostly_high = aloft.high[part].mean() > 0.5
    # A road's hills may come anywhere, but a flight climbs from its start and descends to its end.
    steep = np.sign(motion.climb_ft_per_s[part]) * aloft.steep[part]
    arched = min(steep[:TREND_S].sum(), -steep[-TREND_S:].sum()) > 2 * _SPAN_S
    return any([off_road.sum() > 2 * _SPAN_S, mostly_high, arched, fast.any(), joins_airports])
