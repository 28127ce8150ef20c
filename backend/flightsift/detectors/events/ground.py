"""How near a flight came to the ground away from airports: low flying, and terrain closure."""

import numpy as np

from flightsift.detectors.events.signals import Readings
from flightsift.flying.parameters import RATE_HZ
from flightsift.flying.resampled import IndexRange, ResampledFlight, known, shifted, spells
from flightsift.limits.readings import Reading, gather, occurrence
from flightsift.limits.wording import clause, feet
from flightsift.recording import Array
from flightsift.segmentation.path.descents import USUAL_SINK_FT_PER_S

# Nothing above this height is measured, nor any closure that leaves more than these seconds.
SEARCHED_FT, _SEARCHED_S = 1000, 60
_LASTING_S, _ONE_PASS_S = 5, 30
# The seconds over which a closure is measured, so that a tree line or a cliff's edge is none.
_CLOSURE_S = 6


def measure_ground(sampled: ResampledFlight) -> Readings:
    """Measure each low pass away from airports, and each fast closure with the ground there.

    Each value is the most that the uncertainty allows, so a limit that it passes is surely passed.
    """
    at_most = np.where(sampled.away, sampled.height + sampled.height_doubt, np.nan)
    if not known(sampled.height + sampled["latitude"]) or not sampled.airborne.any():
        return {}
    # A long final or a climb-out is rightly low, down to half the height of a glide path.
    too_low = np.where(at_most < sampled.to_runway_s * USUAL_SINK_FT_PER_S / 2, at_most, np.nan)
    low = [_low_pass(sampled, too_low, each) for each in _spells(too_low < SEARCHED_FT)]
    found: Readings = {"low_height": gather(sampled, low, quiet=SEARCHED_FT, lowest=True)}
    if (measured := sampled.on_clock(sampled.heights.measured) > 0.5).any():
        height = np.where(measured, sampled.height, np.nan)
        closure = (shifted(height, -_CLOSURE_S / 2) - shifted(height, _CLOSURE_S / 2)) / _CLOSURE_S
        left_s = at_most.clip(0) / np.where(closure > 0, closure, np.nan)
        near = (left_s < _SEARCHED_S) & (at_most < 2 * SEARCHED_FT)
        closing = [_closure(sampled, left_s, closure, each) for each in _spells(near)]
        found["closure_time"] = gather(sampled, closing, quiet=_SEARCHED_S, lowest=True)
    return found


def _spells(mask: np.ndarray) -> list[IndexRange]:
    lasting = spells(mask, _LASTING_S)
    kept = np.zeros(len(mask), dtype=bool)
    for start, end in lasting:
        kept[start:end] = True
    return spells(kept, bridged_s=_ONE_PASS_S)


def _lowest_held(values: Array, spell: IndexRange) -> int:
    """Return the index of the lowest value in a range that the values stayed under for 2 s."""
    part = np.nan_to_num(values[slice(*spell)], nan=np.inf)
    windows = np.lib.stride_tricks.sliding_window_view(part, 2 * RATE_HZ + 1)
    first = int(windows.max(axis=1).argmin())
    return spell[0] + first + int(windows[first].argmax())


def _low_pass(sampled: ResampledFlight, at_most: Array, spell: IndexRange) -> Reading:
    at = _lowest_held(at_most, spell)
    # The event is the time spent near the lowest height, and not the whole leg under 1,000 ft.
    near = spells(at_most < at_most[at] + SEARCHED_FT / 5, bridged_s=_ONE_PASS_S)
    spell = next((start, end) for start, end in near if start <= at < end)
    doubt, speed = sampled.height_doubt[at], sampled.height_and_speed(at)[1]
    came = f"flew as low as {feet(max(sampled.height[at], 0))} above the ground"
    words = clause(came, f"give or take {feet(doubt)}", speed and f"at {speed}", between=", ")
    words += f"; it was about that low for {sampled.duration(spell)}, away from any airport"
    return occurrence(sampled, spell, words, round(max(float(at_most[at]), 0)))


def _closure(sampled: ResampledFlight, left_s: Array, closure: Array, spell: IndexRange) -> Reading:
    at = _lowest_held(left_s, spell)
    rate = f"{round(closure[at] * 60, -2):,.0f} ft/min"
    closed = clause(f"closed on the ground at {rate}", sampled.situation(at))
    words = f"{closed}, which left {left_s[at]:.0f} s at most"
    around = max(at - _CLOSURE_S * RATE_HZ, spell[0]), min(at + _CLOSURE_S * RATE_HZ, spell[1])
    return occurrence(sampled, around, words, round(float(left_s[at]), 1))
