"""Named arrays and recordings as Parquet bytes.

The arrays lie end to end in one float64 column, and the file's metadata says where each starts.
Parameters at different rates therefore need no padding, and one can be read without the rest.
"""

import io
import json
from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import datetime
from itertools import repeat
from math import prod
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flightsift.recording.model import Array, Parameter, Recording
from flightsift.recording.notes import About, Note, as_note
from flightsift.recording.questions import Question

FORMAT_VERSION = 1
_ROW_GROUP = 65536
_KEY = b"flightsift"


def pack_arrays(arrays: Mapping[str, Array], header: Mapping[str, Any]) -> bytes:
    """Return named arrays and a JSON header as the bytes of one Parquet file."""
    index, start = {}, 0
    for name, array in arrays.items():
        index[name] = [start, list(array.shape)]
        start += array.size
    column = np.concatenate([np.empty(0), *(array.ravel() for array in arrays.values())])
    metadata = json.dumps({"version": FORMAT_VERSION, "arrays": index, "header": header})
    table = pa.table({"value": column})
    sink = io.BytesIO()
    with pq.ParquetWriter(
        sink,
        table.schema,
        compression="zstd",
        use_dictionary=False,
        write_statistics=False,
        store_schema=False,
        write_page_checksum=True,
    ) as writer:
        writer.write_table(table, row_group_size=_ROW_GROUP)
        writer.add_key_value_metadata({_KEY: metadata})
    return sink.getvalue()


class PackedArrays:
    """A reader of what `pack_arrays` wrote, which decodes only the row groups asked for."""

    def __init__(self, source: IO[bytes]) -> None:
        # Reading ahead hands the source to Arrow's threads, which can abort the process at exit.
        self._file = pq.ParquetFile(source, page_checksum_verification=True, pre_buffer=False)
        metadata = json.loads(self._file.metadata.metadata[_KEY])
        if metadata["version"] > FORMAT_VERSION:
            raise ValueError("this data was stored by a newer version of Flightsift")
        self.header: dict[str, Any] = metadata["header"]
        self._index: dict[str, Any] = metadata["arrays"]
        self._groups: dict[int, Array] = {}

    def check(self) -> None:
        """Read the whole file, and raise an error if any part fails its checksum."""
        for group in range(self._file.num_row_groups):
            self._file.read_row_group(group, use_threads=False)

    def __contains__(self, name: str) -> bool:
        return name in self._index

    def __getitem__(self, name: str) -> Array:
        start, shape = self._index[name]
        end = start + prod(shape)
        parts = []
        for group in range(start // _ROW_GROUP, -(-end // _ROW_GROUP) if end > start else 0):
            if group not in self._groups:
                table = self._file.read_row_group(group, use_threads=False)
                self._groups[group] = table.column(0).to_numpy()
            base = group * _ROW_GROUP
            parts.append(self._groups[group][max(start - base, 0) : end - base])
        whole = parts[0].astype(float) if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
        return whole.reshape(shape)


def pack_recording(recording: Recording) -> bytes:
    """Return a recording as Parquet bytes. Parameters with equal times share one array."""
    arrays: dict[str, Array] = {}
    clocks: dict[str, Array] = {}
    described = []
    for number, p in enumerate(recording.parameters):
        clock = next(
            (key for key, t in clocks.items() if t is p.times or np.array_equal(t, p.times)),
            f"times/{len(clocks)}",
        )
        clocks[clock] = p.times
        arrays[f"values/{number}"] = p.values
        described.append([p.source, p.name, p.unit, p.rate_hz, clock, p.states])
    header: dict[str, Any] = {
        "format": recording.format,
        "tail": recording.tail,
        "aircraft_type": recording.aircraft_type,
        "start": recording.start.isoformat() if recording.start else None,
        "notes": recording.notes,
        "simulated": recording.simulated,
        "clock_error_s": recording.clock_error_s,
        "parameters": described,
    }
    if facts := [as_note(note).about for note in recording.notes]:
        header["notes_about"] = facts
    if recording.corrupt_frames:
        header["corrupt_frames"] = recording.corrupt_frames
    if recording.questions:
        header["questions"] = list(map(asdict, recording.questions))
    return pack_arrays(clocks | arrays, header)


def is_among(names: Collection[str], source: str, name: str | None) -> bool:
    """Whether `names` holds a parameter's catalogue `name`, or its `source` name in the file."""
    return name in names or source in names or source.casefold() in names


def unpack_recording(source: IO[bytes], only: Collection[str] | None = None) -> Recording:
    """Read a recording that `pack_recording` wrote.

    With `only`, read just the parameters of those catalogue names or names in the file.
    """
    packed = PackedArrays(source)
    header = dict(packed.header)
    clocks: dict[str, Array] = {}
    parameters = []
    for number, (in_file, name, unit, rate, clock, states) in enumerate(header.pop("parameters")):
        if only is None or is_among(only, in_file, name):
            if clock not in clocks:
                clocks[clock] = packed[clock]
            values = packed[f"values/{number}"]
            parameters.append(
                Parameter(in_file, name, unit, rate, clocks[clock], values, tuple(states))
            )
    start, facts = header.pop("start"), header.pop("notes_about", repeat(About.OTHER))
    header["notes"] = list(map(Note, header["notes"], map(About, facts)))
    header["corrupt_frames"] = [tuple(each) for each in header.get("corrupt_frames", [])]
    header["questions"] = [Question(**each) for each in header.get("questions", [])]
    return Recording(
        parameters=parameters, start=datetime.fromisoformat(start) if start else None, **header
    )
