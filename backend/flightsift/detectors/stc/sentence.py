"""Say how a parameter's reading differed from its reconstruction."""

import numpy as np

from flightsift.recording import Array
from flightsift.recording.wording import format_amount, format_duration

_LONGEST_SPIKE_STEPS = 6
_LEAST_STUCK_STEPS = 10


def describe(
    label: str, unit: str | None, recorded: Array, expected: Array, stretches: int, rate_hz: float
) -> str:
    """Return a sentence on a fault's shape, size and length.

    `recorded` and `expected` hold only the faulty steps, which came in `stretches` runs.
    """
    known = np.isfinite(recorded - expected)
    recorded, errors = recorded[known], (recorded - expected)[known]
    lasting = f"for {format_duration(len(errors) / rate_hz)}"
    lasting += f", in {stretches} stretches" if stretches > 1 else ""
    if len(errors) >= _LEAST_STUCK_STEPS and np.mean(recorded == np.median(recorded)) > 0.9:
        return f"{label} stuck at {_reading(float(np.median(recorded)), unit)} {lasting}."
    if len(errors) <= _LONGEST_SPIKE_STEPS * stretches:
        times = "briefly" if stretches == 1 else f"{stretches} times"
        return f"{label} jumped {times}, by {format_amount(np.abs(errors).max(), unit)}."
    middle, size = float(np.median(errors)), float(np.median(np.abs(errors)))
    if abs(middle) < 0.7 * size:
        return f"{label} was erratic {lasting}, about {format_amount(size, unit)} either way."
    side = "high" if middle > 0 else "low"
    first, *_, last = (float(np.median(part)) for part in np.array_split(errors, 4))
    if last / middle > 1.2 and first / middle < 0.75:
        return f"{label} drifted to {format_amount(last, unit)} {side}, and was off {lasting}."
    return f"{label} read {format_amount(middle, unit)} {side} {lasting}."


def never_moved(label: str, unit: str | None, value: float) -> str:
    """Return a sentence on a parameter that held one value for the whole flight."""
    return f"{label} stayed at {_reading(value, unit)} for the whole flight."


def _reading(value: float, unit: str | None) -> str:
    value = round(value, 9)
    return ("-" if value < 0 else "") + format_amount(value, unit, figures=3)
