"""Interpret NASA's DASHlink parameter names, in any kind of file.

A MATLAB variable named SIMULATED marks a file that Flightsift's own simulator wrote.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from flightsift.formats import dashlink_names as known
from flightsift.recording import Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.cleaning import brief_drops, standardise
from flightsift.recording.notes import no_date_note

SIMULATED_MARK = "SIMULATED"
_CLOCK = {
    "year": "DATE_YEAR",
    "month": "DATE_MONTH",
    "day": "DATE_DAY",
    "hour": "GMT_HOUR",
    "minute": "GMT_MINUTE",
    "second": "GMT_SEC",
}
_PLAUSIBLE_YEARS = (1980, 2099)


def has_names(sources: Iterable[str], in_structs: bool = False) -> bool:
    """Whether a file's parameter names are DASHlink's.

    Many formats use ALT, GS and ROLL, so some names must be DASHlink's alone, unless the file has
    DASHlink's layout of MATLAB structs.
    """
    names = {source.upper() for source in sources}
    shared = len(names & {*known.NAMES, *_CLOCK.values()})
    has_own = shared >= 10 and len(names & known.OWN) >= 3
    return has_own or (in_structs and 2 * shared >= len(names))


def interpret(plain: Recording) -> Recording:
    """Name, correct and date a raw recording's parameters by DASHlink's conventions."""
    notes, raw = plain.notes, {p.source.upper(): _named(p) for p in plain.parameters}
    dropouts: dict[str, int] = {}
    parameters = [standardise(_correct(p, dropouts), notes) for p in raw.values()]
    if dropouts:
        notes.append(
            f"dropouts masked ({sum(dropouts.values()):,}), "
            f"most in {max(dropouts, key=lambda source: dropouts[source])}"
        )
    start = _start(raw, notes) or plain.start
    return replace(plain, format="dashlink", parameters=parameters, tail=_tail(raw), start=start)


def _named(raw: Parameter) -> Parameter:
    name = known.NAMES.get(raw.source.upper())
    if name and raw.states:
        codes = [known.STATES.get(state.upper(), np.nan) for state in raw.states]
        if np.isnan(codes).any():
            return raw
        raw = replace(raw, values=raw.look_up(codes), states=())
    return replace(raw, name=name, unit=raw.unit or (CATALOGUE[name].unit if name else None))


def _correct(raw: Parameter, dropouts: dict[str, int]) -> Parameter:
    """Mask the recorder's dropouts, and undo its inverted and mislabelled parameters."""
    source, values, unit = raw.source.upper(), raw.values, raw.unit
    if raw.states:
        return raw
    lost = np.zeros(len(values), dtype=bool)
    if source in known.DROPOUTS:
        lost = np.abs(values - known.DROPOUTS[source]) < 1e-3
    elif source in known.BRIEF_DROPOUTS:
        lost = brief_drops(values, *known.BRIEF_DROPOUTS[source])
    if lost.any():
        dropouts[source] = int(lost.sum())
        values = np.where(lost, np.nan, values)

    if source in known.INVERTED:
        values = 1 - values
    elif source == "ABRK":
        values = known.AIRBRAKE_CLOSED_DEG - values
    elif source == "RALT":
        values = np.where(values >= known.RADIO_CEILING_FT, np.nan, values)
    elif unit in ("DEG", "deg") and source.startswith(("EGT_", "OIT_", "SAT", "TAT")):
        unit = "degC"
    elif unit == "LSB" and source.startswith("FQTY_"):
        unit = "lb"
    return replace(raw, values=values, unit=unit)


def _tail(raw: dict[str, Parameter]) -> str | None:
    numbers = raw["ACID"].values[raw["ACID"].valid] if "ACID" in raw else np.empty(0)
    numbers, counts = np.unique(numbers[numbers > 0], return_counts=True)
    return f"{numbers[counts.argmax()]:.0f}" if len(numbers) else None


def _start(raw: dict[str, Parameter], notes: list[str]) -> datetime | None:
    """Return the start time by the recorded clock, which moves in steps of several seconds."""
    if not all(source in raw for source in _CLOCK.values()):
        return None
    seconds = raw["GMT_SEC"]
    ticks = seconds.times[1:][np.diff(seconds.values) != 0] if len(seconds.times) > 1 else []
    at = np.asarray(ticks if len(ticks) else seconds.times[:1])
    at = at[:: max(1, len(at) // 50)]
    parts = {field: raw[source] for field, source in _CLOCK.items()}
    rows = {f: np.maximum(p.times.searchsorted(at, "right") - 1, 0) for f, p in parts.items()}
    fields = pd.DataFrame({field: p.values[rows[field]] for field, p in parts.items()})
    fields = fields[fields.year.between(*_PLAUSIBLE_YEARS) & (fields.abs() < 1e4).all(axis=1)]
    stamps = pd.to_datetime(fields, errors="coerce").dropna() if len(fields) else fields
    if not len(stamps):
        notes.append(no_date_note("the recorded one is impossible"))
        return None
    starts = np.sort((stamps - pd.Timestamp(0)).dt.total_seconds().to_numpy() - at[stamps.index])
    return datetime.fromtimestamp(round(starts[len(starts) // 2]), UTC)
