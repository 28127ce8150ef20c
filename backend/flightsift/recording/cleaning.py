"""Turn raw columns into catalogue parameters, masking what cannot be true."""

from dataclasses import replace

import numpy as np

from flightsift.recording import units
from flightsift.recording.catalogue import CATALOGUE, Kind
from flightsift.recording.model import Array, Mask, Parameter, Recording
from flightsift.recording.notes import About, Note

IMPOSSIBLE = "impossible values masked"
# In dots of a localizer, by their full scales in DDM.
_GLIDE_SLOPE_DOT = 0.175 / 0.155


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Return the start index and the exclusive end index of each stretch of True."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def standardise(raw: Parameter, notes: list[str]) -> Parameter:
    """Convert a parameter to its catalogue unit and mask impossible values.

    A parameter whose unit is not understood loses its catalogue name, so that it can be plotted but
    is never scored in the wrong unit. What was done is appended to `notes`.
    """
    quantity = CATALOGUE[raw.name] if raw.name else None
    values = _without_overflow(raw, notes) if raw.name == "radio_height" else raw.values
    if quantity and quantity.unit is not None:
        converted = units.convert(values, raw.unit or "", quantity.unit)
        if converted is not None and raw.name == "glide_slope" and "dot" in str(raw.unit).lower():
            converted = converted * _GLIDE_SLOPE_DOT
        if converted is None and np.isfinite(values).any():
            notes.append(f"{raw.source} is not analysed: its unit, {raw.unit!r}, is unknown")
        values, quantity = (values, None) if converted is None else (converted, quantity)
    if (quantity is None or np.isinf(quantity.high)) and (infinite := np.isinf(values)).any():
        values = np.where(infinite, np.nan, values)
    if quantity is None:
        return replace(raw, name=None, values=values)
    lowest = np.fmin.reduce(values, initial=np.inf)
    highest = np.fmax.reduce(values, initial=-np.inf)
    if lowest < quantity.low or highest > quantity.high:
        impossible = (values < quantity.low) | (values > quantity.high)
        values = np.where(impossible, np.nan, values)
        notes.append(
            Note(f"{raw.source}: {IMPOSSIBLE}", About.IMPOSSIBLE, impossible.sum(), raw.source)
        )
    if quantity.kind is Kind.DIRECTION and (lowest < 0 or highest >= 360):
        values = values - 360 * np.floor(values / 360)
    return replace(raw, unit=quantity.unit, values=values)


def _without_overflow(raw: Parameter, notes: list[str]) -> Array:
    """Undo the wrap of a height whose highest bit was decoded as a sign: 2,048 reads -2,048."""
    valid, lowest = raw.valid, np.fmin.reduce(raw.values, initial=0)
    period = 2 * 2 ** np.ceil(np.log2(max(-lowest, 1)))
    steps = np.abs(np.diff(raw.values[valid]))
    wraps = steps > period / 2
    if period < 2048 or not wraps.any() or np.median(steps[wraps]) < 0.9 * period:
        return raw.values
    if np.nanmax(raw.values) > period / 2:
        return raw.values
    values = raw.values.copy()
    values[valid] = np.unwrap(values[valid], period=period)
    notes.append(f"{raw.source} wraps at {period / 2:,.0f}, which is undone")
    return values - period * np.floor(np.nanmin(values) / period + 1 / 16)


def brief_drops(values: Array, floor: float, least_jump: float) -> Mask:
    """Return which samples jump down to `floor` and back within two samples.

    This finds the dropouts of a parameter for which `floor` can also be a true value.
    """
    dropped = np.zeros(len(values), dtype=bool)
    for start, end in runs(np.isclose(values, floor, atol=1e-3)):
        inside = start > 0 and end < len(values) and end - start <= 2
        if inside and min(values[start - 1], values[end]) - floor >= least_jump:
            dropped[start:end] = True
    return dropped


def mask_null_positions(recording: Recording) -> None:
    """Mask 0° N 0° E, which receivers write when they have no position."""
    latitude, longitude = recording.get("latitude"), recording.get("longitude")
    if latitude is None or longitude is None or len(latitude.values) != len(longitude.values):
        return
    null = (np.abs(latitude.values) < 1e-3) & (np.abs(longitude.values) < 1e-3)
    if null.any():
        recording.parameters = [
            p.masked(null) if p in (latitude, longitude) else p for p in recording.parameters
        ]
        recording.notes.append(Note("positions of zero masked", About.IMPOSSIBLE, null.sum()))
