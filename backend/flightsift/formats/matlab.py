"""MATLAB files: a struct of `data`, `Rate` and `Units` per parameter, or vectors of one length."""

import io
import json
import struct
import subprocess
import sys
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from flightsift.formats import limits
from flightsift.formats.dashlink import SIMULATED_MARK
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.matlab_loader import version_5
from flightsift.formats.table import Sheet, numeric_table
from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.cleaning import standardise

FORMAT = "matlab"
_HEADER_BYTES = 128
_COMPRESSED = 15
_DAMAGED = "a MATLAB file that is damaged or cut short"
# Variables by their path, such as ALT/data.
Leaves = dict[str, Any]


def recognises(data: bytes) -> bool:
    """Whether the bytes are a MATLAB file."""
    return data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI", b"")


def open_file(data: bytes) -> Recording | Sheet:
    """Read a MATLAB file as parameters or as a table, with no catalogue names yet."""
    leaves = _load(data) if _is_checked(data) else load_apart(data)
    limits.check_shape(len({path.rpartition("/")[0] or path for path in leaves}))
    notes: list[str] = []
    if parameters := _series(leaves, notes):
        simulated = SIMULATED_MARK in leaves
        notes += ["simulated data"] if simulated else []
        return Recording(FORMAT, parameters, notes=notes, simulated=simulated)
    vectors = {p: v for p, v in leaves.items() if not isinstance(v, str) and np.ndim(v) == 1}
    if not vectors:
        raise UnreadableFileError(
            "a MATLAB file with neither a struct of data and Rate for each parameter, "
            "nor vectors of one length"
        )
    rows = Counter(map(len, vectors.values())).most_common(1)[0][0]
    kept = {path: values for path, values in vectors.items() if len(values) == rows}
    if others := [path for path, v in leaves.items() if path not in kept and np.size(v) > 1]:
        notes.append(f"variables that are no vector of {rows:,} left out: {', '.join(others[:10])}")
    names = [path.rpartition("/")[2] for path in kept]
    names = names if len(set(names)) == len(names) else list(kept)
    return Sheet(names, [], numeric_table(kept.values()), [], notes)


def _is_checked(data: bytes) -> bool:
    """Whether a file is MATLAB version 5, with every variable under a valid checksum."""
    if data.startswith(b"MATLAB 7.3"):
        return False
    tag, at, size = "<II" if data[126:128] == b"IM" else ">II", _HEADER_BYTES, 0
    while at < len(data):
        kind, length = struct.unpack(tag, data[at : at + 8].ljust(8, b"\xff"))
        if at + 8 + length > len(data):
            raise UnreadableFileError(_DAMAGED)
        if kind != _COMPRESSED:
            return False
        inflater, rest = zlib.decompressobj(), data[at + 8 : at + 8 + length]
        while not inflater.eof:
            try:
                got = len(inflater.decompress(rest, 1024**2))
            except zlib.error:
                raise UnreadableFileError(_DAMAGED) from None
            size, rest = size + got, inflater.unconsumed_tail
            limits.check_size(size)
            if not (got or inflater.eof):
                raise UnreadableFileError(_DAMAGED)
        at += 8 + length
    return True


def _load(data: bytes) -> Leaves:
    try:
        return version_5(data, limits.MAX_VALUES)
    except Exception as error:  # scipy raises a dozen types on damaged input
        raise UnreadableFileError(f"{_DAMAGED} ({error})") from None


def load_apart(data: bytes, damaged: str = _DAMAGED) -> Leaves:
    """Load a MATLAB or HDF5 file's variables in a child process.

    Damage that no checksum shows can crash or hang the parsers. `damaged` is the message for that
    case.
    """
    script = Path(__file__).with_name("matlab_loader.py")
    command = [sys.executable, "-P", str(script), str(limits.MAX_VALUES)]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=30 + len(data) / 2e6
        )
    except subprocess.TimeoutExpired:
        raise UnreadableFileError(damaged) from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        raise UnreadableFileError(f"{damaged} ({cause})" if cause else damaged)
    arrays = np.load(io.BytesIO(done.stdout), allow_pickle=False)
    paths = json.loads(str(arrays["paths"]))
    leaves = {path: arrays[f"arr_{number}"] for number, path in enumerate(paths)}
    return {path: str(v) if v.dtype.kind == "U" else v for path, v in leaves.items()}


def is_series(values: Array, rate_hz: float) -> bool:
    """Whether an array is a vector of numbers with a plausible sample rate."""
    return values.dtype.kind == "f" and values.ndim == 1 and len(values) > 0 and 0 < rate_hz < 1e6


def _series(leaves: Leaves, notes: list[str]) -> list[Parameter]:
    parameters = []
    clocks: dict[tuple[float, int], Array] = {}
    for path, stated in leaves.items():
        owner, _, leaf = path.rpartition("/")
        if leaf != "Rate":
            continue
        source, values = owner.rpartition("/")[2], np.atleast_1d(leaves.get(f"{owner}/data", ""))
        rate = float(stated) if np.ndim(stated) == 0 and not isinstance(stated, str) else 0.0
        if not is_series(values, rate):
            notes.append(f"{source} is left out: it is not a series of numbers with a rate")
            continue
        if (rate, len(values)) not in clocks:
            clocks[rate, len(values)] = np.arange(len(values)) / rate
        unit = leaves.get(f"{owner}/Units")
        unit = (unit.strip() or None) if isinstance(unit, str) else None
        raw = Parameter(source, None, unit, rate, clocks[rate, len(values)], values)
        parameters.append(standardise(raw, notes))
    return parameters
