"""Find falls of power in the climb after take-off that are too large to be the pilot's doing."""

from collections.abc import Iterator

import numpy as np

from flightsift.flying.engines import LEVER_DEG, Engine, onset
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import (
    IndexRange,
    ResampledFlight,
    highest,
    known,
    lowest,
    spells,
    typical,
)
from flightsift.recording import Array, Mask

_WATCHED_TO_FT, _WATCHED_S = 1300, 300
# Below this height, nobody reduces to climb power.
_FULL_POWER_TO_FT = 350
_REDUCED_FROM_FT, _LOWEST_CIRCUIT_FT, _LOWEST_TURBINE_CIRCUIT_FT = 500, 650, 1200
_LEVEL_FT_PER_MIN = 200
_LASTING_S = 4
# An aircraft that gains this much speed and still climbs is not short of power.
_SPEEDING_UP_KT = 15
# Shares of take-off power: the least fall that counts, and the falls in output and in fuel flow
# that are too large for a reduction to climb power.
_LEAST_FALL, _OUTPUT_FALL, _FLOW_FALL = 0.2, 0.32, 0.45
_WITNESS_FALL, _WITNESS_COOLING = 0.04, 0.06
# Closing the throttle cools a piston's exhaust by less than this share in 15 s. A misfire cools the
# exhaust more.
_THROTTLE_COOLS = 0.14


def falls_in_the_climb(engine: Engine) -> Iterator[IndexRange]:
    """Yield the sample range of each unexplained fall in an engine's power after a lift-off.

    A range ends when the power returns or the aircraft lands.
    """
    sampled = engine.sampled
    for lifted_s, field_ft in sampled.lift_offs:
        first = sampled.index(lifted_s) + 1
        down = first + int(np.argmin(np.append(sampled.airborne[first:], False)))
        if down > first and (found := _fall(engine, slice(first, down), field_ft)):
            yield first + found[0], first + found[1]


def _share_lost(trace: Array, flown: slice) -> Array:
    """Return how far a trace is below its peak since just before lift-off, as a share."""
    since = trace[max(flown.start - 5 * RATE_HZ, 0) : flown.stop]
    return (1 - since / np.maximum(np.fmax.accumulate(since), 1e-9))[flown.start - flown.stop :]


def _fall(engine: Engine, flown: slice, field_ft: float) -> IndexRange | None:
    sampled = engine.sampled
    height = np.fmax.accumulate(sampled.altitude[flown] - field_ft)
    output, flow, cooled = (
        _share_lost(t, flown) for t in (engine.output, engine.flow, engine.exhaust)
    )
    lost = np.fmax(output, flow)
    witnesses = (output > _WITNESS_FALL) * 1 + (flow > _WITNESS_FALL) + (cooled > _WITNESS_COOLING)
    # One trace that falls alone is a sensor's fault.
    witnessed = witnesses >= min(sum(map(known, (output, flow, cooled))), 2)
    beyond_climb_power = (output >= _OUTPUT_FALL) | (flow >= _FLOW_FALL)
    for start, end in spells((lost >= _LEAST_FALL) & witnessed, _LASTING_S, bridged_s=2):
        began = onset(-lost, start)
        if height[began] > _WATCHED_TO_FT or began > _WATCHED_S * RATE_HZ:
            return None
        if sampled.height[at := flown.start + began] > 2 * _WATCHED_TO_FT:
            return None  # slow flight was taken for a landing
        if known(engine.lever) and _lever_stays(engine, at, flown.start + start):
            return began, end
        if known(engine.lever) or _in_a_gap(engine, at, low=height[began] < _REDUCED_FROM_FT):
            continue
        if height[began] >= _REDUCED_FROM_FT and _levels_off(engine, flown.start, at):
            return None
        full_power_throughout = engine.is_piston and not engine.has_governor
        if full_power_throughout or height[began] < _FULL_POWER_TO_FT or _sinks(sampled, at):
            return began, end
        if (later := _deepens(engine, flown.start, lost, beyond_climb_power, start)) is not None:
            return (later, end) if height[later] <= _WATCHED_TO_FT else None
    return None


def _in_a_gap(engine: Engine, at: int, low: bool) -> bool:
    """Whether gaps in the data hide when power fell, or whether the aircraft levelled off."""
    altitude = engine.sampled.altitude
    last = int(np.flatnonzero(np.isfinite(altitude)).max(initial=0))
    around = slice(max(at - 8 * RATE_HZ, 0), min(at + (2 if low else 40) * RATE_HZ, last))
    return bool(np.isnan(altitude[around] + engine.share[around]).any())


def _deepens(engine: Engine, lifted: int, lost: Array, beyond: Mask, start: int) -> int | None:
    """Return where a fall that might be to climb power deepens during the climb, or None."""
    for first, _ in spells(beyond[start:], _LASTING_S)[:1]:
        began = onset(-lost, start + first)
        if not _levels_off(engine, lifted, lifted + began):
            return began
    return None


def _lever_stays(engine: Engine, began: int, fallen: int) -> bool:
    lever = engine.lever[max(began - 6 * RATE_HZ, 0) : fallen + 1]
    return highest(lever) - lever[-1] < LEVER_DEG


def _mean_climb(sampled: ResampledFlight, at: int, from_s: float, to_s: float) -> float:
    first, last = (sampled.index(sampled.times[at] + seconds) for seconds in (from_s, to_s))
    return (sampled.altitude[last] - sampled.altitude[first]) / max(last - first, 1) * RATE_HZ * 60


def _speed_gained(sampled: ResampledFlight, at: int) -> float:
    speed = sampled.speed if known(sampled.speed) else sampled["ground_speed"]
    before = typical(speed[max(at - 20 * RATE_HZ, 0) : at - 5 * RATE_HZ])
    return typical(speed[at + 8 * RATE_HZ : at + 25 * RATE_HZ]) - before


def _sinks(sampled: ResampledFlight, at: int) -> bool:
    """Whether the aircraft descends after a fall of power, without gaining speed."""
    return _mean_climb(sampled, at, 5, 20) < 0 and not _speed_gained(sampled, at) > 0


def _levels_off(engine: Engine, lifted: int, at: int) -> bool:
    """Whether a fall of power is explained by levelling off, earlier or at circuit height."""
    sampled, height = engine.sampled, engine.sampled.above_field
    soon = slice(at, at + 15 * RATE_HZ)
    cools = lowest(engine.exhaust[soon]) < (1 - _THROTTLE_COOLS) * engine.exhaust[at]
    if engine.is_piston and cools and lowest(engine.share[soon]) > 0.2:
        return False
    level = (sampled.climb[lifted:at] < _LEVEL_FT_PER_MIN) & (height[lifted:at] > _REDUCED_FROM_FT)
    if spells(level, 15):
        return True
    circuit_ft = _LOWEST_CIRCUIT_FT if engine.is_piston else _LOWEST_TURBINE_CIRCUIT_FT
    high_enough = highest(height[at : at + 50 * RATE_HZ]) >= circuit_ft
    return high_enough and _climb_ends(engine, at) and _engine_seems_healthy(engine, lifted, at)


def _climb_ends(engine: Engine, at: int) -> bool:
    sampled = engine.sampled
    # A fixed-pitch aircraft cannot climb on at the same rate, unless it is about to speed up.
    eases = _mean_climb(sampled, at, 2, 10) < (700 if _speed_gained(sampled, at) > 7 else 500)
    eases |= engine.has_governor or not engine.is_piston
    ends = _mean_climb(sampled, at, 10, 30) < max(500, 0.4 * _mean_climb(sampled, at, -8, 0))
    # Slowing counts only in airspeed, since a turn into the wind takes away ground speed too.
    slows = known(sampled.speed) and _speed_gained(sampled, at) < -8
    return eases and ends and not slows


def _engine_seems_healthy(engine: Engine, lifted: int, at: int) -> bool:
    """Whether the aircraft shows that its engine is healthy after a fall of power.

    The signs are holding height, flying well over the climb speed, using full power again, or
    having levelled off at this height before.
    """
    sampled, height = engine.sampled, engine.sampled.above_field
    holds = _mean_climb(sampled, at, 0, 40) > -150
    climb_kt = typical(sampled.speed[lifted:at][height[lifted:at] > 100])
    fast = highest(sampled.speed[at : at + 25 * RATE_HZ]) > 1.1 * climb_kt
    again = highest(engine.share[at + 10 * RATE_HZ :]) > 0.9 * engine.share[at]
    left = engine.share[at : at + 120 * RATE_HZ]
    responds = again or highest(left - np.fmin.accumulate(left)) > 0.1
    climbs_on = min(_mean_climb(sampled, at, s, s + 15) for s in (10, 25, 40)) > 100
    if climbs_on and not responds and not _speed_gained(sampled, at) > _SPEEDING_UP_KT:
        return False  # the aircraft struggles upward on the power that is left
    starts = (sampled.index(at_s) for at_s, _ in sampled.lift_offs)
    tops = [highest(height[s : s + 150 * RATE_HZ]) for s in starts if s < lifted - 1]
    return holds or fast or again or any(-100 < top - height[at] < 250 for top in tops)
