"""Stalls and spins: from the stall warning, the angle of attack, or an estimate of that angle."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import IndexRange, ResampledFlight, highest, known, shifted, spells
from flightsift.recording import Array, Mask

# About where a plain wing stalls, measured from the line of the fuselage.
_STALL_DEG = 14
_NEAR_STALL_SPEED = 1.1
# A light aircraft's horn sounds in a good landing.
_FLARE_FT, _FLARE_S = 40, 8
_ONE_STALL_S = 12
_SPIN_DEG_PER_S, _SPIN_DEG = 35, 180


def stall_speed(sampled: ResampledFlight) -> Array:
    """Return the speed at which the wing would stall under the load factor of each sample."""
    return sampled.stall_kt * np.sqrt(np.maximum(uniform_filter1d(sampled.load, RATE_HZ + 1), 1))


def warning(sampled: ResampledFlight) -> Mask | None:
    """Return a mask of the samples in which the stall warning sounds.

    The result is None if the warning is not recorded, or is on too often to be believed.
    """
    switch = sampled["stall_warning"]
    sounding = switch > 0.5
    return sounding if known(switch) and sounding.mean() < 0.4 else None


def unfounded_warning(sampled: ResampledFlight) -> Mask:
    """Return a mask of the samples so far from a stall that a stall warning would be false."""
    fast = sampled.speed > 1.5 * stall_speed(sampled)
    return fast & (sampled.estimated_angle < 5) & ~(sampled["angle_of_attack"] > 8)


def _in_the_flare(sampled: ResampledFlight) -> Mask:
    landed = [(a.touchdown_s - _FLARE_S, a.touchdown_s) for a in sampled.flight.approaches]
    flare = sampled.mask([(sampled.index(a), sampled.index(b) + 1) for a, b in landed])
    return flare & sampled.phase("approach") & ~(sampled.height > _FLARE_FT)


def can_show_stalls(sampled: ResampledFlight) -> bool:
    """Whether a flight has a stall warning, or a measured or estimated angle of attack."""
    by_estimate = known(sampled.estimated_angle + sampled.stall_kt)
    shown = by_estimate or warning(sampled) is not None or known(sampled["angle_of_attack"])
    return shown and bool(sampled.airborne.any())


def find_stalls(sampled: ResampledFlight) -> list[IndexRange]:
    """Find the sample range of each stall in a flight.

    A stall begins with a sign that lasts 2 s, and includes the briefer signs that follow.
    """
    slow = sampled.speed < _NEAR_STALL_SPEED * stall_speed(sampled)
    # Near the ground, a few feet of error in the altitude would pass for a stall.
    signs = (sampled.estimated_angle >= _STALL_DEG) & slow & (sampled.clearance > _FLARE_FT)
    vane = sampled["angle_of_attack"]
    signs |= (vane >= sampled.aircraft.stall_vane_deg) & ~(sampled.estimated_angle < 8)
    if (sounding := warning(sampled)) is not None:
        signs |= sampled.mask(spells(sounding, bridged_s=1)) & ~unfounded_warning(sampled)
    signs &= sampled.airborne & ~_in_the_flare(sampled)
    return [
        (start + lasting[0][0], end)
        for start, end in spells(signs, bridged_s=_ONE_STALL_S)
        if (lasting := spells(signs[start:end], 2))
    ]


def find_spins(sampled: ResampledFlight, stalls: list[IndexRange]) -> list[IndexRange]:
    """Find the sample range of each spin that develops from one of the `stalls`.

    A spin turns at least half a circle, fast and nose down.
    """
    stalled = sampled.mask(stalls, margin_s=4)
    falling = np.fmin(sampled.climb, shifted(sampled.climb, 2)) < -1000
    return [
        (start, end)
        for start, end in spells(np.abs(sampled.turn_rate) >= _SPIN_DEG_PER_S, 2, bridged_s=1)
        if stalled[start]
        and falling[start:end].any()
        and sampled.turned_deg((start, end)) >= _SPIN_DEG
        and highest(-sampled["pitch"][start:end]) > 20
    ]
