"""FlightDataAnalyzer's HDF5: under `series`, a group of data and mask for each parameter."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np

from flightsift.formats import matlab
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_duration, check_shape
from flightsift.formats.time_columns import EPOCH_S
from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.cleaning import standardise

FORMAT = "flightdataanalyzer"


def recognises(data: bytes) -> bool:
    """Whether the bytes are an HDF5 file."""
    return data.startswith(b"\x89HDF\r\n\x1a\n")


def open_file(data: bytes) -> Recording:
    """Read a FlightDataAnalyzer file into parameters that have no catalogue names yet."""
    leaves = matlab.load_apart(data, "an HDF5 file that is damaged or cut short")
    groups = [path[:-5] for path in leaves if path.startswith("series/") and path.endswith("/data")]
    check_shape(len(groups))
    notes: list[str] = []
    parameters = [p for group in groups if (p := _parameter(leaves, group, notes))]
    if not parameters:
        raise UnreadableFileError(
            "an HDF5 file that is not FlightDataAnalyzer's: it has no series with a frequency. "
            "Export its table as CSV or Parquet"
        )
    stamp = _number(leaves.get("@start_timestamp"))
    start = datetime.fromtimestamp(stamp, UTC) if 1e8 < stamp < EPOCH_S[1] else None
    return Recording(FORMAT, parameters, start=start, notes=notes)


def _number(value: Any) -> float:
    with suppress(TypeError, ValueError):
        return float(value)
    return 0.0


def _parameter(leaves: matlab.Leaves, group: str, notes: list[str]) -> Parameter | None:
    source, values = group.removeprefix("series/"), np.atleast_1d(leaves[f"{group}/data"])
    rate_hz, offset_s = (_number(leaves.get(f"{group}/@{n}")) for n in ("frequency", "supf_offset"))
    mask = np.asarray(leaves.get(f"{group}/mask", 0))
    if not matlab.is_series(values, rate_hz) or mask.shape not in ((), values.shape):
        notes.append(f"{source} is left out: it is not a series of numbers with a frequency")
        return None
    check_duration(len(values) / rate_hz)
    values = np.where((mask != 0) | bool(_number(leaves.get(f"{group}/@invalid"))), np.nan, values)
    times = np.arange(len(values)) / rate_hz + (offset_s if 0 <= offset_s < 1 / rate_hz else 0)
    values, states = _in_words(values, leaves.get(f"{group}/@values_mapping"))
    unit = leaves.get(f"{group}/@units")
    unit = unit if isinstance(unit, str) and unit else None
    return standardise(Parameter(source, None, unit, rate_hz, times, values, states), notes)


def _in_words(values: Array, stated: Any) -> tuple[Array, tuple[str, ...]]:
    """Convert a discrete's codes to indices into its state names, and return both."""
    with suppress(TypeError, ValueError, AttributeError):
        words = {float(code): str(word) for code, word in json.loads(stated).items()}
        if words:
            states = tuple(dict.fromkeys(words.values()))
            indices = [states.index(word) for word in words.values()]
            return np.select([values == code for code in words], indices, np.nan), states
    return values, ()
