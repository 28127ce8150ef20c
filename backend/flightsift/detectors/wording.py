"""Wording that more than one detector uses."""

from math import floor, log10

from flightsift.recording.units import symbol


def overlapping_fault(summary: str) -> str:
    """What to add to an unusual approach's sentence, given a sensor fault's."""
    return f"A sensor fault overlaps this, and may be the cause: {summary}"


def format_amount(value: float, unit: str | None) -> str:
    """A size to two significant figures, with its unit."""
    decimals = 1 - floor(log10(abs(value))) if value else 0
    number = f"{round(abs(value), decimals):,g}"
    return f"{number}{'' if unit in ('deg', '%') else ' '}{symbol(unit)}".strip()
