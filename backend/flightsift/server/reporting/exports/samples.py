"""A flight's samples as a table, in CSV or Parquet.

There is a row for each instant at which anything was recorded. Nothing is interpolated: a cell is
empty between a parameter's own samples, and where one was masked.
"""

from collections import Counter
from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

from flightsift.recording import Array, Parameter, Recording
from flightsift.server.archive.flights.models import Flight
from flightsift.server.reporting.exports.csv_text import as_text

_CELLS_AT_ONCE = 2_000_000
_DIGITS = 6


def _headings(parameters: list[Parameter]) -> Iterator[str]:
    seen = Counter(["time (s)", "utc", "simulated"])
    for parameter in parameters:
        unit = f" ({parameter.unit})" if parameter.unit and not parameter.states else ""
        seen[heading := (parameter.name or parameter.source) + unit] += 1
        yield heading if seen[heading] == 1 else f"{heading} {seen[heading]}"


def _column(parameter: Parameter, times: Array, states: list[str]) -> pa.Array:
    part = parameter.between(times[0] - 10**-_DIGITS, times[-1] + 10**-_DIGITS)
    own, values = part.times.round(_DIGITS), np.full(len(times), np.nan)
    inside = (own >= times[0]) & (own <= times[-1])
    values[times.searchsorted(own[inside])] = part.values[inside]
    if not states:
        return pa.array(values, mask=np.isnan(values))
    return pa.array(states).take(pa.array(np.nan_to_num(values).astype(int), mask=np.isnan(values)))


def _batches(flight: Flight, recording: Recording, for_spreadsheets: bool) -> Iterator[pa.Table]:
    text = as_text if for_spreadsheets else str
    parts = (p.between(flight.start_s, flight.end_s) for p in recording.parameters)
    parameters = [part for part in parts if part.valid.any()]
    names = [text(heading) for heading in _headings(parameters)]
    clocks = [np.array([flight.start_s]), *(p.times[p.valid].round(_DIGITS) for p in parameters)]
    every = np.unique(np.concatenate(clocks))
    rows = _CELLS_AT_ONCE // (len(parameters) + 1)
    for times in np.split(every, range(rows, len(every), rows)):
        columns = {"time (s)": pa.array(times)}
        if recording.start:
            micros = round(recording.start.timestamp() * 1e6) + (times * 1e6).round().astype(int)
            columns["utc"] = pa.array(micros, pa.timestamp("us", "UTC"))
        if flight.aircraft.fleet.simulated:
            columns["simulated"] = pa.array(np.ones(len(times), dtype=bool))
        for name, parameter in zip(names, parameters, strict=True):
            columns[name] = _column(parameter, times, [text(s) for s in parameter.states])
        yield pa.table(columns)


def write_csv(flight: Flight, recording: Recording, sink: IO[bytes]) -> None:
    """Write a flight's samples as CSV that is safe to open in a spreadsheet."""
    sink.write("\ufeff".encode())
    for number, table in enumerate(_batches(flight, recording, for_spreadsheets=True)):
        csv.write_csv(table, sink, csv.WriteOptions(include_header=not number))


def write_parquet(flight: Flight, recording: Recording, sink: IO[bytes]) -> None:
    """Write a flight's samples as Parquet."""
    tables = _batches(flight, recording, for_spreadsheets=False)
    first = next(tables)
    with parquet.ParquetWriter(sink, first.schema, compression="zstd") as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
