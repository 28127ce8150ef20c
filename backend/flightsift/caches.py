"""Cache slowly computed arrays on disk between runs, even if the package is read-only."""

import os
import stat
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

Arrays = dict[str, np.ndarray]


def private_temporary_folder() -> Path | None:
    """Return a temporary folder that only this user can write to.

    Return None if the folder cannot be made, or someone else owns its name.
    """
    with suppress(OSError):
        folder = Path(tempfile.gettempdir()) / f"flightsift-cache-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            return folder
    return None


def _folders() -> Iterator[Path]:
    yield Path(__file__).with_name("__pycache__")
    with suppress(RuntimeError):  # no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "flightsift"
    if folder := private_temporary_folder():
        yield folder


def remembered(name: str, sources: Iterable[Path], make: Callable[[], Arrays]) -> Arrays:
    """Return the arrays that `make` computes, from a cache while the `sources` are unchanged."""
    stamp = repr([(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in sources])
    for folder in _folders():
        damaged = OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile
        with suppress(*damaged), (folder / name).open("rb") as file, np.load(file) as kept:
            if kept["stamp"] == stamp:
                return {key: kept[key] for key in kept if key != "stamp"}
    arrays = make()
    for folder in _folders():
        partial = folder / f"{name}.{os.getpid()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as sink:
                np.savez(sink, stamp=stamp, **arrays)  # type: ignore[arg-type]
            partial.replace(folder / name)
            break
        except OSError:
            with suppress(OSError):
                partial.unlink()
    return arrays
