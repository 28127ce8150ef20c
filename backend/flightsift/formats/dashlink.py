"""NASA DASHlink sample flight data: a MATLAB v5 file with one struct per parameter.

Each struct has `data`, `Rate` and `Units`. A variable named SIMULATED marks a file that
Flightsift's own simulator wrote.
"""

import io
import warnings
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd
import scipy.io

from flightsift.formats import dashlink_names as known
from flightsift.formats.errors import UnreadableFileError
from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.cleaning import brief_drops, standardise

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


def recognises(data: bytes) -> bool:
    return data.startswith(b"MATLAB")


def read(data: bytes) -> Recording:
    variables = _load(data)
    notes: list[str] = []
    raw = _parameters(variables, notes)
    if not raw.keys() & known.NAMES.keys():
        raise UnreadableFileError(
            "a MATLAB file that is not in the DASHlink layout (a struct with data and Rate for "
            "each of ALT, CAS and so on)"
        )
    dropouts: dict[str, int] = {}
    parameters = [standardise(_correct(p, dropouts), notes) for p in raw.values()]
    if dropouts:
        notes.append(
            f"dropouts masked ({sum(dropouts.values()):,}), "
            f"most in {max(dropouts, key=lambda source: dropouts[source])}"
        )
    if simulated := SIMULATED_MARK in variables:
        notes.append("simulated data")
    return Recording(
        "dashlink", parameters, _tail(raw), None, _start(raw, notes), notes, simulated=simulated
    )


def _load(data: bytes) -> dict[str, Any]:
    if data.startswith(b"MATLAB 7.3"):
        raise UnreadableFileError("a MATLAB v7.3 file: save it again with the -v7 option")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return scipy.io.loadmat(io.BytesIO(data), struct_as_record=False, squeeze_me=True)
    except Exception as error:  # scipy raises a dozen types on damaged input
        raise UnreadableFileError(f"a MATLAB file that is damaged or cut short ({error})") from None


def _parameters(variables: dict[str, Any], notes: list[str]) -> dict[str, Parameter]:
    parameters = {}
    clocks: dict[tuple[float, int], Array] = {}
    for source, struct in variables.items():
        if not hasattr(struct, "Rate") or not hasattr(struct, "data"):
            continue
        try:
            values = np.atleast_1d(np.asarray(struct.data, dtype=np.float64))
            rate = float(struct.Rate)
        except (TypeError, ValueError):
            values, rate = np.empty(0), 0.0
        if values.ndim != 1 or not len(values) or not 0 < rate < np.inf:
            notes.append(f"{source} is left out: it is not a series of numbers with a rate")
            continue
        if (rate, len(values)) not in clocks:
            clocks[rate, len(values)] = np.arange(len(values)) / rate
        unit = getattr(struct, "Units", None)
        parameters[source] = Parameter(
            source,
            known.NAMES.get(source),
            unit.strip() if isinstance(unit, str) else None,
            rate,
            clocks[rate, len(values)],
            values,
        )
    return parameters


def _correct(raw: Parameter, dropouts: dict[str, int]) -> Parameter:
    """Mask the recorder's dropouts, and undo its inverted and mislabelled parameters."""
    source, values, unit = raw.source, raw.values, raw.unit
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
    elif unit == "DEG" and source.startswith(("EGT_", "OIT_", "SAT", "TAT")):
        unit = "degC"
    elif unit == "LSB" and source.startswith("FQTY_"):
        unit = "lb"
    return replace(raw, values=values, unit=unit)


def _tail(raw: dict[str, Parameter]) -> str | None:
    numbers = raw["ACID"].values[raw["ACID"].valid] if "ACID" in raw else np.empty(0)
    numbers, counts = np.unique(numbers[numbers > 0], return_counts=True)
    return f"{numbers[counts.argmax()]:.0f}" if len(numbers) else None


def _start(raw: dict[str, Parameter], notes: list[str]) -> datetime | None:
    """The start by the recorded clock, which moves in steps of several seconds."""
    if not all(source in raw for source in _CLOCK.values()):
        return None
    seconds = raw["GMT_SEC"]
    ticks = seconds.times[1:][np.diff(seconds.values) != 0] if len(seconds.times) > 1 else []
    at = np.asarray(ticks if len(ticks) else seconds.times[:1])
    at = at[:: max(1, len(at) // 50)]
    fields = pd.DataFrame(
        {
            field: raw[source].values[raw[source].times.searchsorted(at, "right") - 1]
            for field, source in _CLOCK.items()
        }
    )
    fields = fields[fields.year.between(*_PLAUSIBLE_YEARS) & (fields.abs() < 1e4).all(axis=1)]
    stamps = pd.to_datetime(fields, errors="coerce").dropna() if len(fields) else fields
    if not len(stamps):
        notes.append("the date is unknown: the recorded one is impossible")
        return None
    starts = np.sort((stamps - pd.Timestamp(0)).dt.total_seconds().to_numpy() - at[stamps.index])
    return datetime.fromtimestamp(round(starts[len(starts) // 2]), UTC)
