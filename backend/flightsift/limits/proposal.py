"""Limits that follow from a fleet's own spread, for an officer to accept or not."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, log10

import numpy as np

from flightsift.limits.profile import Event

LEAST_VALUES = 50
# Interquartile ranges beyond the quartile: Tukey's two fences, and one as far again.
_FENCES = (1.5, 3.0, 4.5)
# Counts and the lengths of warnings have no spread. A placard or a red line is the maker's to set.
_UNSPREAD_UNITS = ("", "s")
_PLACARDS = (
    *("most_speed", "most_speed_low", "most_mach", "highest_altitude", "most_rpm", "most_n1"),
    *("flap_speed", "landing_flap_speed", "flap_altitude", "gear_speed", "gear_selection_speed"),
    *("crosswind", "tailwind", "takeoff_tailwind", "fuel_left_gal", "fuel_left_lb"),
    *("lift_off_pitch", "touchdown_pitch", "touchdown_g", "most_load", "least_load", "flap_load"),
    *("most_egt", "most_cht", "most_oil_temperature", "most_vibration", "runway_remaining"),
    *("least_oil_pressure", "oil_pressure_at_power", "most_oil_pressure"),
)


@dataclass(frozen=True)
class Proposal:
    """Proposed `limits` for an event, from `measured` values whose quartiles are `usual`."""

    key: str
    name: str
    measured: int
    usual: tuple[float, float]
    limits: tuple[float | None, float | None, float | None]


def propose(event: Event, values: Sequence[float]) -> Proposal | None:
    """Propose an event's limits from the spread of a fleet's values, by Tukey's fences.

    The event keeps the severities that it has. Return None if the values are too few or too alike,
    if the limit is the maker's to set, or if nothing would change.
    """
    fixed = event.measurement in _PLACARDS or event.measure.has_occurrences or event.pattern
    if fixed or (event.measure.unit in _UNSPREAD_UNITS and not event.probe):
        return None
    if len(values) < LEAST_VALUES:
        return None
    low, high = map(float, np.percentile(values, [25, 75]))
    if (spread := high - low) <= 1e-9:
        return None
    digits = -floor(log10(spread / 2))
    fences = [low - k * spread if event.below else high + k * spread for k in _FENCES]
    # A height or a distance cannot fall below zero, so a limit there would never be reached.
    floor_value = 0 if event.below and min(values) >= 0 else -np.inf
    first, second, third = (
        round(fence, digits) if limit is not None and fence > floor_value else None
        for fence, limit in zip(fences, event.limits, strict=True)
    )
    limits = first, second, third
    if limits in ((None, None, None), event.limits):
        return None
    usual = round(low, digits + 1), round(high, digits + 1)
    return Proposal(event.key, event.name, len(values), usual, limits)
