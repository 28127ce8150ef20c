"""The pieces that the events' sentences are made of."""

from flightsift.recording.units import symbol


def amount(value: float, unit: str) -> str:
    """Format a value and its unit with the precision that a pilot would read."""
    digits = 2 if unit in ("g", "Mach", "in/s") else 1 if abs(value) < 10 or unit == "deg" else 0
    number = f"{round(value, digits) + 0:,.{digits}f}"
    number = number if unit == "dots" else number.removesuffix(".0")
    return f"{number}{'' if unit in ('deg', '%', '') else ' '}{symbol(unit)}"


def clause(*parts: str, between: str = " ") -> str:
    """Join the parts of a sentence, skipping empty parts."""
    return between.join(filter(None, parts))


def feet(value: float) -> str:
    """Format a height to the nearest 10 ft."""
    return f"{round(value, -1):,.0f} ft"


def times(number: float) -> str:
    """Format a count as "once", "twice" or "3 times"."""
    return {1: "once", 2: "twice"}.get(round(number), f"{number:.0f} times")
