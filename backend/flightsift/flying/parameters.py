"""Look-ups in a recording that the resampled flight and the events share."""

import re

import numpy as np

from flightsift.recording import Parameter, Recording
from flightsift.segmentation import Phase
from flightsift.segmentation.altitudes import best_altitude

RATE_HZ = 4
_LIFTED_FT = 10


def family(recording: Recording, *stems: str) -> list[Parameter]:
    """Return the recorded parameters with these name stems, for every engine and cylinder."""
    pattern = re.compile(f"({'|'.join(map(re.escape, stems))})(_[0-9]|_counts|_position)*")
    return [
        p for p in recording.parameters if p.name and pattern.fullmatch(p.name) and p.has_samples
    ]


def is_wired(parameter: Parameter) -> bool:
    """Whether a parameter's value ever changes. A constant reading has no sensor behind it."""
    return bool(np.nanmin(parameter.values) < np.nanmax(parameter.values))


def lift_off_s(recording: Recording, roll: Phase) -> tuple[float, float] | None:
    """Return the time of lift-off in a take-off phase, and the altitude read on the runway.

    The result is None if the phase has no altitude.
    """
    altitude = best_altitude(recording)
    times = np.arange(roll.start_s, roll.end_s, 1 / RATE_HZ)
    if altitude is None or np.isnan(feet := altitude.at(times)).all():
        return None
    field_ft = float(np.nanpercentile(feet, 30))
    # A weight-on-wheels switch is slow, so the main gear's switches are preferred.
    mains = family(recording, "main_gear_left_unloaded", "main_gear_right_unloaded")
    switch = recording.get("on_ground")
    down = switch.at(times) > 0.5 if switch else np.zeros(len(times), dtype=bool)
    if mains:
        down = np.all([p.at(times) < 0.5 for p in mains], axis=0)
        down = np.logical_and.accumulate(down)
    if not down.any() or down[-1]:
        down = feet <= field_ft + _LIFTED_FT / 2
    return float(times[np.flatnonzero(down)[-1]]), field_ft
