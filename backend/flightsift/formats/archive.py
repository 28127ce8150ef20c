"""Zip archives. Members are read as streams; nothing is ever written under a member's path."""

import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

from flightsift.formats import check_size
from flightsift.formats.errors import UnreadableFileError

MAX_ENTRIES = 20_000
MAX_UNPACKED_BYTES = 50 * 1024**3
MAX_DEPTH = 3
_SPOOL_BYTES = 32 * 1024**2
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    OSError,
    ValueError,
)


@dataclass(frozen=True)
class Member:
    """A file in an archive: its content, valid until the next is read, or why there is none."""

    path: str
    content: IO[bytes] | None
    error: str = ""


def is_archive(stream: IO[bytes]) -> bool:
    magic = stream.read(4)
    stream.seek(0)
    return magic in (b"PK\x03\x04", b"PK\x05\x06")


def is_clutter(path: str) -> bool:
    """Whether this is one of the files that operating systems leave in every folder."""
    *folders, name = PurePosixPath(path).parts or ("",)
    return (
        "__MACOSX" in folders
        or name.startswith("._")
        or name.lower() in (".ds_store", "thumbs.db", "desktop.ini")
    )


def members(stream: IO[bytes]) -> Iterator[Member]:
    """Every file in an archive and in the archives inside it.

    Raises UnreadableFileError before the first member if the archive itself cannot be used.
    """
    return _Unpacker().walk(stream, "", depth=1)


class _Unpacker:
    """Holds the limits across nested archives."""

    def __init__(self) -> None:
        self.entries = self.unpacked_bytes = 0

    def walk(self, stream: IO[bytes], prefix: str, depth: int) -> Iterator[Member]:
        archive, entries = self._open(stream, depth)
        for entry in entries:
            path = prefix + entry.filename.replace("\\", "/")
            with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as content:
                try:
                    _extract(archive, entry, content)
                except UnreadableFileError as error:
                    yield Member(path, None, str(error))
                    continue
                if not is_archive(content):
                    yield Member(path, content)
                    continue
                try:
                    yield from self.walk(content, f"{path}/", depth + 1)
                except UnreadableFileError as error:
                    yield Member(path, None, str(error))

    def _open(self, stream: IO[bytes], depth: int) -> tuple[zipfile.ZipFile, list[zipfile.ZipInfo]]:
        if depth > MAX_DEPTH:
            raise UnreadableFileError(f"archives are nested more than {MAX_DEPTH} deep")
        try:
            archive = zipfile.ZipFile(stream)
        except _ZIP_ERRORS:
            raise UnreadableFileError("a zip archive that is damaged or cut short") from None
        entries = [
            entry
            for entry in archive.infolist()
            if not entry.filename.endswith("/") and not is_clutter(entry.filename)
        ]
        if any(entry.filename == "[Content_Types].xml" for entry in entries):
            raise UnreadableFileError("an Office document: upload the recorder's own file instead")
        if not entries:
            raise UnreadableFileError("a zip archive with no files in it")
        self.entries += len(entries)
        self.unpacked_bytes += sum(entry.file_size for entry in entries)
        if self.entries > MAX_ENTRIES:
            raise UnreadableFileError(f"more than the limit of {MAX_ENTRIES:,} files an archive")
        if self.unpacked_bytes > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 1024**3
            raise UnreadableFileError(f"it unpacks to more than the limit of {limit} GB")
        return archive, entries


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, into: IO[bytes]) -> None:
    check_size(entry.file_size)
    if entry.flag_bits & 1:
        raise UnreadableFileError("protected by a password: unpack it first")
    for chunk in _chunks(archive, entry):
        into.write(chunk)
    into.seek(0)


def _chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    # Apart from the writing, so that a full disk is not taken for a damaged archive.
    try:
        with archive.open(entry) as source:
            while chunk := source.read(1024**2):
                yield chunk
    except _ZIP_ERRORS as error:
        raise UnreadableFileError(f"cannot be unpacked from its archive ({error})") from None
