"""Write amounts, durations and parameters' labels as a pilot would read them."""

from collections.abc import Sequence
from math import floor, log10

from flightsift.recording.catalogue import Quantity
from flightsift.recording.units import symbol


def plain_label(quantity: Quantity, names: Sequence[str]) -> str:
    """Return a quantity's label, without "Engine 1" if the parameter `names` show one engine."""
    single = not any(name.startswith(("rpm_2", "n1_2", "oil_pressure_2")) for name in names)
    if single and quantity.label.startswith("Engine 1 "):
        rest = quantity.label.removeprefix("Engine 1 ")
        return f"Engine {rest}" if rest in ("speed", "power") else rest[0].upper() + rest[1:]
    return quantity.label


def format_amount(value: float, unit: str | None, figures: int = 2) -> str:
    """Format a value's magnitude to a few significant figures, with its unit."""
    decimals = figures - 1 - floor(log10(abs(value))) if value else 0
    number = f"{round(abs(value), decimals):,g}"
    return f"{number}{'' if unit in ('deg', '%') else ' '}{symbol(unit)}".strip()


def format_duration(seconds: float) -> str:
    """Format a duration as whole seconds or, from two minutes, as whole minutes."""
    return f"{max(round(seconds), 1)} s" if seconds < 120 else f"{round(seconds / 60)} min"
