"""Files by key, in a folder or any store that fsspec reaches. A blob shows whole or not at all."""

import io
import os
import shutil
import uuid
from contextlib import suppress
from typing import IO

import fsspec
from fsspec.implementations.local import LocalFileSystem


class Blobs:
    def __init__(self, url: str) -> None:
        self._files, root = fsspec.url_to_fs(url)
        self._root = root.rstrip("/")

    def _path(self, key: str) -> str:
        return f"{self._root}/{key}"

    def write(self, key: str, content: bytes | IO[bytes]) -> None:
        source = io.BytesIO(content) if isinstance(content, bytes) else content
        path = self._path(key)
        partial = f"{path}.{uuid.uuid4().hex}.partial"
        local = isinstance(self._files, LocalFileSystem)
        self._files.makedirs(path.rpartition("/")[0], exist_ok=True)
        try:
            with self._files.open(partial, "wb") as sink:
                shutil.copyfileobj(source, sink, 1024**2)
                if local:
                    sink.flush()
                    os.fsync(sink.fileno())
            self._files.mv(partial, path)
        except BaseException:
            with suppress(OSError):
                self._files.rm_file(partial)
            raise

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
