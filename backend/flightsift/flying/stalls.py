"""Stalls and spins: from the stall warning, the angle of attack, or an estimate of that angle."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import Scene, Spell, highest, known, shifted, spells
from flightsift.recording import Array, Mask

# About where a plain wing stalls, measured from the line of the fuselage.
_STALL_DEG = 14
_NEAR_STALL_SPEED = 1.1
# A light aircraft's horn sounds in a good landing.
_FLARE_FT, _FLARE_S = 40, 8
_ONE_STALL_S = 12
_SPIN_DEG_PER_S, _SPIN_DEG = 35, 180


def stall_speed(scene: Scene) -> Array:
    """Return the speed at which the wing would stall under its present load."""
    return scene.stall_kt * np.sqrt(np.maximum(uniform_filter1d(scene.load, RATE_HZ + 1), 1))


def warning(scene: Scene) -> Mask | None:
    """Return where the stall warning sounds. None if it is absent, or on for most of the flight."""
    switch = scene["stall_warning"]
    sounding = switch > 0.5
    return sounding if known(switch) and sounding.mean() < 0.4 else None


def unfounded_warning(scene: Scene) -> Mask:
    """Return where the wing is plainly far from a stall, so that a warning would be false."""
    fast = scene.speed > 1.5 * stall_speed(scene)
    return fast & (scene.estimated_angle < 5) & ~(scene["angle_of_attack"] > 8)


def _in_the_flare(scene: Scene) -> Mask:
    landed = [(a.touchdown_s - _FLARE_S, a.touchdown_s) for a in scene.flight.approaches]
    flare = scene.mask([(scene.index(a), scene.index(b) + 1) for a, b in landed])
    return flare & scene.phase("approach") & ~(scene.height > _FLARE_FT)


def can_show_stalls(scene: Scene) -> bool:
    by_estimate = known(scene.estimated_angle + scene.stall_kt)
    shown = by_estimate or warning(scene) is not None or known(scene["angle_of_attack"])
    return shown and bool(scene.airborne.any())


def find_stalls(scene: Scene) -> list[Spell]:
    """A stall begins with a sign that lasts 2 s, and takes in the briefer ones that follow."""
    slow = scene.speed < _NEAR_STALL_SPEED * stall_speed(scene)
    # Near the ground, a few feet of error in the altitude would pass for a stall.
    signs = (scene.estimated_angle >= _STALL_DEG) & slow & (scene.clearance > _FLARE_FT)
    vane = scene["angle_of_attack"]
    signs |= (vane >= scene.aircraft.stall_vane_deg) & ~(scene.estimated_angle < 8)
    if (sounding := warning(scene)) is not None:
        signs |= scene.mask(spells(sounding, bridged_s=1)) & ~unfounded_warning(scene)
    signs &= scene.airborne & ~_in_the_flare(scene)
    found = []
    for start, end in spells(signs, bridged_s=_ONE_STALL_S):
        if lasting := spells(signs[start:end], 2):
            found.append((start + lasting[0][0], end))
    return found


def find_spins(scene: Scene, stalls: list[Spell]) -> list[Spell]:
    """A spin turns at least half a circle, fast and nose down, straight out of a stall."""
    stalled = scene.mask(stalls, margin_s=4)
    falling = np.fmin(scene.climb, shifted(scene.climb, 2)) < -1000
    return [
        (start, end)
        for start, end in spells(np.abs(scene.turn_rate) >= _SPIN_DEG_PER_S, 2, bridged_s=1)
        if stalled[start]
        and falling[start:end].any()
        and scene.turned_deg((start, end)) >= _SPIN_DEG
        and highest(-scene["pitch"][start:end]) > 20
    ]
