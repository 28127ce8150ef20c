"""Files by key, in a folder or any store that fsspec reaches. A blob shows whole or not at all."""

import io
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

import fsspec
from fsspec.implementations.local import LocalFileSystem

from flightsift.server.core.errors import FlightsiftError

PARTIAL = ".partial"
_CHUNK = 1024**2


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is on the disk, and keeps it through a power cut."""
    new_folders = list(takewhile(lambda folder: not folder.exists(), path.parents))
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}{PARTIAL}")
    try:
        with open(partial, "wb", opener=lambda name, flags: os.open(name, flags, 0o660)) as sink:
            yield sink
            sink.flush()
            os.fsync(sink.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    for entry in (path, *new_folders):
        folder = os.open(entry.parent, os.O_RDONLY)
        with suppress(OSError):  # not every file system can
            os.fsync(folder)
        os.close(folder)


class Blobs:
    def __init__(self, url: str) -> None:
        try:
            # Other processes write here too, so no listing may be remembered.
            self._files, root = fsspec.url_to_fs(url, use_listings_cache=False)
        except (ValueError, ImportError) as error:
            raise FlightsiftError(f"FLIGHTSIFT_BLOB_URL: {error}") from None
        self._root = root.rstrip("/")
        self.folder = Path(root) if isinstance(self._files, LocalFileSystem) else None

    def _path(self, key: str) -> str:
        return f"{self._root}/{key}"

    def write(self, key: str, content: bytes | IO[bytes]) -> None:
        source = io.BytesIO(content) if isinstance(content, bytes) else content
        if self.folder:
            with whole_file(self.folder / key) as sink:
                shutil.copyfileobj(source, sink, _CHUNK)
            return
        # Closing would otherwise publish what was written before an error.
        upload = self._files.open(self._path(key), "wb", autocommit=False)
        try:
            with upload:
                shutil.copyfileobj(source, upload, _CHUNK)
            upload.commit()
        except BaseException:
            with suppress(Exception):
                upload.discard()
            raise

    def probe(self) -> None:
        """Raise whatever keeps a blob from being written."""
        self.write(key := f"probes/{uuid.uuid4().hex}", bytes(4096))
        self.delete(key)

    def walk(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each blob's key, and what the store knows of it."""
        for folder, _, files in self._files.walk(self._root, detail=True):
            for name, details in files.items():
                yield f"{folder}/{name}".removeprefix(f"{self._root}/"), details

    def open(self, key: str) -> IO[bytes]:
        return self._files.open(self._path(key), "rb")

    def read(self, key: str) -> bytes:
        return self._files.cat_file(self._path(key))

    def exists(self, key: str) -> bool:
        return self._files.exists(self._path(key))

    def delete(self, key: str) -> None:
        with suppress(FileNotFoundError):
            self._files.rm_file(self._path(key))

    def delete_folder(self, key: str) -> None:
        for path in self._files.find(self._path(key)):
            with suppress(FileNotFoundError):
                self._files.rm_file(path)


SIMULATED_FOLDER = "simulated"


def blob_key(kind: str, name: str, simulated: bool) -> str:
    """Simulated data has a folder of its own, so that it can be removed in one go."""
    return f"{SIMULATED_FOLDER}/{kind}/{name}" if simulated else f"{kind}/{name[:2]}/{name}"
