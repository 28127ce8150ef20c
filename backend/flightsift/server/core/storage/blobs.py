"""Files by key, in a folder or any store that fsspec reaches.

A half-written blob is never visible.
"""

import io
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path
from typing import IO, Any, cast

import fsspec
from fsspec.implementations.local import LocalFileSystem

from flightsift.detectors.failures import OutageError
from flightsift.server.core.errors import FlightsiftError

PARTIAL = ".partial"
_CHUNK = 1024**2


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Open a file for an atomic write, in a `with` block.

    The file takes its final name only once its content is on the disk, and survives a power cut.
    """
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
        with suppress(OSError):  # some file systems cannot sync a folder
            os.fsync(folder)
        os.close(folder)


def time_written(details: dict[str, Any]) -> float:
    """Return when a blob was written, as a Unix time, from the details that fsspec gives for it."""
    return details.get("mtime", details.get("LastModified", datetime.now(UTC)).timestamp())


class FileStoreError(OutageError):
    """The file store failed to answer. This says nothing about a blob's content."""


@contextmanager
def _wrapping_errors() -> Iterator[None]:
    """Raise the errors of any kind of file store as FileStoreError, except for a missing blob."""
    try:
        yield
    except (FileNotFoundError, OutageError, MemoryError):
        raise
    except Exception as error:
        raise FileStoreError(f"{type(error).__name__}: {error}") from error


class _OpenBlob(io.RawIOBase):
    """An open blob.

    A failed read is raised again when the `with` block ends, since a parser may have caught the
    error and taken the blob for a damaged file.
    """

    def __init__(self, source: IO[bytes]) -> None:
        self._source, self._failure = source, list[Exception]()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._source.seek(offset, whence)

    def read(self, size: int | None = -1) -> bytes:
        try:
            with _wrapping_errors():
                return self._source.read(-1 if size is None else size)
        except (FileStoreError, FileNotFoundError) as error:
            self._failure.append(error)
            raise

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._source.close()
        super().close()

    def __exit__(self, *_error: object) -> None:
        self.close()
        if self._failure:
            raise self._failure[0]


class Blobs:
    """The file store at a path or an fsspec URL."""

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
        """Store bytes or a file's content under a key. Readers see the whole blob or none of it."""
        source = io.BytesIO(content) if isinstance(content, bytes) else content
        if self.folder:
            with whole_file(self.folder / key) as sink:
                shutil.copyfileobj(source, sink, _CHUNK)
            return
        # Closing would otherwise publish what was written before an error.
        with _wrapping_errors():
            upload = self._files.open(self._path(key), "wb", autocommit=False)
        try:
            for chunk in iter(lambda: source.read(_CHUNK), b""):
                with _wrapping_errors():
                    upload.write(chunk)
            with _wrapping_errors():
                upload.close()
                upload.commit()
        except BaseException:
            with suppress(Exception):
                upload.discard()
            raise

    def probe(self) -> None:
        """Write and delete a test blob, to raise an error if the store cannot be written."""
        self.write(key := f"probes/{uuid.uuid4().hex}", bytes(4096))
        self.delete(key)

    def walk(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield each blob's key, with fsspec's details of the blob, such as its size."""
        for folder, _, files in self._files.walk(self._root, detail=True):
            for name, details in files.items():
                yield f"{folder}/{name}".removeprefix(f"{self._root}/"), details

    def open(self, key: str) -> IO[bytes]:
        """Open a blob for reading, in a `with` block."""
        with _wrapping_errors():
            return cast(IO[bytes], _OpenBlob(self._files.open(self._path(key), "rb")))

    def read(self, key: str) -> bytes:
        """Return a blob's whole content."""
        with _wrapping_errors():
            return self._files.cat_file(self._path(key))

    def exists(self, key: str) -> bool:
        """Whether a blob is stored under the key."""
        with _wrapping_errors():
            return self._files.exists(self._path(key))

    def written_at(self, key: str) -> datetime:
        """Return when a blob was last written, in UTC."""
        with _wrapping_errors():
            return datetime.fromtimestamp(time_written(self._files.info(self._path(key))), UTC)

    def delete(self, key: str) -> None:
        """Delete a blob, if it exists."""
        with suppress(FileNotFoundError), _wrapping_errors():
            self._files.rm_file(self._path(key))

    def delete_folder(self, key: str) -> None:
        """Delete every blob under a folder's key."""
        for path in self._files.find(self._path(key)):
            with suppress(FileNotFoundError):
                self._files.rm_file(path)


SIMULATED_FOLDER = "simulated"


def blob_key(kind: str, name: str, simulated: bool) -> str:
    """Return the key under which a blob of a given kind and name is stored.

    Simulated data has a folder of its own, so that it can be removed in one go.
    """
    return f"{SIMULATED_FOLDER}/{kind}/{name}" if simulated else f"{kind}/{name[:2]}/{name}"
