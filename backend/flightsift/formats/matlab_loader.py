"""Load a MATLAB or HDF5 file's numbers and strings, keyed by their path.

As a script, this module reads the file from standard input, and writes an .npz archive. It imports
nothing of Flightsift's, so that it starts quickly.
"""

import io
import json
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

_DEEPEST = 4


class _Budget:
    def __init__(self, values: int) -> None:
        self.limit = self.left = values

    def spend(self, values: int) -> None:
        """Count values against the limit, and raise ValueError once the limit is passed."""
        self.left -= values
        if self.left < 0:
            raise ValueError(f"more than the limit of {self.limit:,} values a file")


def version_5(data: bytes, most_values: int) -> dict[str, Any]:
    """Return a MATLAB version 5 file's numbers and strings by path, up to `most_values`."""
    import scipy.io

    budget = _Budget(most_values)

    def walk(path: str, value: Any) -> Iterator[tuple[str, Any]]:
        """Yield the strings and numeric arrays in a variable, each with its path."""
        if isinstance(value, str):
            yield path, value
        elif hasattr(value, "_fieldnames") and path.count("/") < _DEEPEST:
            for name in value._fieldnames:
                yield from walk(f"{path}/{name}", getattr(value, name))
        elif (array := np.asarray(value)).dtype.kind in "biuf":
            budget.spend(array.size)
            yield path, array.astype(np.float64)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        variables = scipy.io.loadmat(io.BytesIO(data), struct_as_record=False, squeeze_me=True)
    named = ((name, value) for name, value in variables.items() if not name.startswith("__"))
    return dict(leaf for name, value in named for leaf in walk(name, value))


def version_7_3(data: bytes, most_values: int) -> dict[str, Any]:
    """Return an HDF5 or MATLAB 7.3 file's numbers and strings by path, up to `most_values`.

    Links to other files are not followed. In a file that is not MATLAB's, a group's attributes are
    read too, as @name.
    """
    import h5py

    budget = _Budget(most_values)

    def walk(prefix: str, group: Any) -> Iterator[tuple[str, Any]]:
        """Yield the strings and numeric arrays in a group, each with its path."""
        for name, value in () if data.startswith(b"MATLAB") else group.attrs.items():
            value = value.decode(errors="replace") if isinstance(value, bytes) else value
            if isinstance(value, str) or (np.ndim(value) == 0 and np.isreal(value)):
                yield f"{prefix}@{name}", value if isinstance(value, str) else float(value)
        for name in group:
            if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
                continue
            item = group[name]
            budget.spend(1000)
            if isinstance(item, h5py.Group):
                if prefix.count("/") < _DEEPEST:
                    yield from walk(f"{prefix}{name}/", item)
            elif item.dtype.kind in "biuf" and not (item.external or item.is_virtual):
                kind = np.bytes_(item.attrs.get("MATLAB_class", b"double"))
                if item.attrs.get("MATLAB_empty", 0) or "MATLAB_object_decode" in item.attrs:
                    continue
                budget.spend(item.size)
                values = np.squeeze(item[()])
                if kind == b"char":
                    yield prefix + name, values.astype("<u2").tobytes().decode("utf-16", "replace")
                else:
                    yield prefix + name, values.astype(np.float64)

    with h5py.File(io.BytesIO(data), "r") as file:
        return dict(walk("", file))


def main() -> None:
    """Read a file from standard input, and write its variables to standard output as .npz."""
    data = sys.stdin.buffer.read()
    load = version_7_3 if data.startswith((b"MATLAB 7.3", b"\x89HDF")) else version_5
    try:
        leaves = load(data, int(sys.argv[1]))
    except Exception as error:
        sys.exit(" ".join(str(error).split()))
    sink = io.BytesIO()
    np.savez(sink, *leaves.values(), paths=json.dumps(list(leaves)))
    sys.stdout.buffer.write(sink.getbuffer())


if __name__ == "__main__":
    main()
