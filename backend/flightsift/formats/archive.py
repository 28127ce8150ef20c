"""Zip, tar and gzip. Members are read as streams; nothing is ever written under a member's path."""

import gzip
import io
import lzma
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, Any

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_size

MAX_ENTRIES = 20_000
MAX_UNPACKED_BYTES = 100 * 1024**3
MAX_DEPTH = 3
# Recordings shrink by up to some 50 times. Only padding shrinks by this much.
MAX_RATIO = 500
_RATIO_FROM_BYTES = 64 * 1024**2
_SPOOL_BYTES = 32 * 1024**2
_LONGEST_HEADER_BYTES = 64 * 1024
_CLUTTER_FOLDERS = {"__MACOSX", "System Volume Information", ".Spotlight-V100", ".fseventsd"}
_CLUTTER_FILES = {".ds_store", "thumbs.db", "desktop.ini"}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b\x08"
_ERRORS = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, struct.error)
_DAMAGE = (*_ERRORS, EOFError, NotImplementedError, OSError, ValueError, OverflowError)


class _LimitError(UnreadableFileError):
    """A limit was passed, which stops the whole archive and not just one member."""


@dataclass(frozen=True)
class Member:
    """A file in an archive. `content` is valid until the next is read, or `error` says why not."""

    path: str
    content: IO[bytes] | None
    error: str = ""


@dataclass(frozen=True)
class _Entry:
    path: str
    open: Callable[[], Any]
    size: int = 0
    refusal: str = ""


def _kind(stream: IO[bytes]) -> str | None:
    head = stream.read(262)
    stream.seek(0)
    if head.startswith(_ZIP):
        return "zip"
    return "gzip" if head.startswith(_GZIP) else "tar" if head[257:] == b"ustar" else None


def _is_workbook(stream: IO[bytes]) -> bool:
    try:
        with suppress(*_DAMAGE):
            book = _open_zip(stream)
            if {"xl/workbook.xml", "xl/workbook.bin"} & set(book.namelist()):
                return True
            if "mimetype" in book.namelist():
                with book.open("mimetype") as kind:
                    return b"opendocument.spreadsheet" in kind.read(100)
        return False
    finally:
        stream.seek(0)


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a zipped workbook: xlsx, xlsb or ods."""
    return data.startswith(_ZIP) and _is_workbook(io.BytesIO(data))


def is_archive(stream: IO[bytes]) -> bool:
    """Whether a stream is a zip, tar or gzip archive. A workbook does not count."""
    kind = _kind(stream)
    return kind is not None and not (kind == "zip" and _is_workbook(stream))


def is_clutter(path: str) -> bool:
    """Whether a path is a housekeeping file of an operating system, such as .DS_Store."""
    *folders, name = PurePosixPath(path).parts or ("",)
    in_clutter = not _CLUTTER_FOLDERS.isdisjoint(folders)
    return in_clutter or name.startswith("._") or name.lower() in _CLUTTER_FILES


def members(stream: IO[bytes], name: str = "", spool: Path | None = None) -> Iterator[Member]:
    """Yield every file in an archive and in nested archives. `name` is the archive's own.

    A large member is unpacked in the folder `spool`, or else in the system's temporary one. Raises
    UnreadableFileError if the archive itself cannot be used, or passes a limit.
    """
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return _Unpacker(size, spool).walk(stream, "", name, depth=1)


def _open_zip(stream: IO[bytes]) -> zipfile.ZipFile:
    """Open a zip file, after checking the size of the directory that zipfile would load."""
    stream.seek(max(stream.seek(0, io.SEEK_END) - 66_000, 0))
    tail = stream.read()
    at, long_at = tail.rfind(b"PK\x05\x06"), tail.rfind(b"PK\x06\x06")
    size = int.from_bytes(tail[at + 12 : at + 16], "little") if at >= 0 else 0
    if 0 <= long_at == at - 76:
        size = int.from_bytes(tail[long_at + 40 : long_at + 48], "little")
    if size > 1000 * max(MAX_ENTRIES, 1000):
        raise _too_many()
    return zipfile.ZipFile(stream)


def _too_many() -> _LimitError:
    return _LimitError(f"more than the limit of {MAX_ENTRIES:,} files an archive")


def _zip_entries(stream: IO[bytes]) -> Iterator[_Entry]:
    archive = _open_zip(stream)
    if "[Content_Types].xml" in archive.namelist():
        raise UnreadableFileError("an Office document that is no workbook")
    for entry in archive.infolist():
        if not entry.filename.endswith("/"):
            refusal = "protected by a password: unpack it first" if entry.flag_bits & 1 else ""
            yield _Entry(entry.filename, partial(archive.open, entry), entry.file_size, refusal)


class _TarHeader(tarfile.TarInfo):
    def _proc_member(self, archive: tarfile.TarFile) -> tarfile.TarInfo:
        """Refuse an oversized header, which tarfile would read whole into memory."""
        if self.type in b"LKxgX" and self.size > _LONGEST_HEADER_BYTES:
            raise tarfile.ReadError("a header is too long")
        return super()._proc_member(archive)  # type: ignore[misc]


def _tar_entries(stream: IO[bytes]) -> Iterator[_Entry]:
    archive = tarfile.open(fileobj=stream, mode="r:", tarinfo=_TarHeader)  # noqa: SIM115
    for number, entry in enumerate(archive):
        if number > 2 * MAX_ENTRIES:
            raise _too_many()
        if not entry.isdir():
            refusal = "" if entry.isfile() else "a link or a device, not a file"
            yield _Entry(entry.name, partial(archive.extractfile, entry), entry.size, refusal)
    # tarfile takes a damaged header for the end.
    stream.seek(archive.offset)
    if stream.read(512) != bytes(512):
        yield _Entry("the rest", io.BytesIO, 0, "the tar archive is damaged or cut short here")


class _Unpacker:
    """An unpacker that counts files and bytes against the limits across nested archives."""

    def __init__(self, packed_bytes: int, spool: Path | None) -> None:
        self.spool = str(spool) if spool else None
        self.entries = self.unpacked_bytes = 0
        self.allowed_bytes = max(MAX_RATIO * packed_bytes, _RATIO_FROM_BYTES)

    def walk(self, stream: IO[bytes], prefix: str, name: str, depth: int) -> Iterator[Member]:
        """Yield the files in an archive, recursing into nested archives.

        Paths start with `prefix`.
        """
        if depth > MAX_DEPTH:
            raise UnreadableFileError(f"archives are nested more than {MAX_DEPTH} deep")
        if _kind(stream) == "gzip":
            yield from self._gunzip(stream, prefix, name, depth)
            return
        for entry in self._list(stream):
            path = prefix + entry.path.replace("\\", "/").removeprefix("./")
            with tempfile.SpooledTemporaryFile(_SPOOL_BYTES, dir=self.spool) as content:
                try:
                    self._extract(entry, content)
                    if is_archive(content):
                        yield from self.walk(content, f"{path}/", path, depth + 1)
                    else:
                        yield Member(path, content)
                except _LimitError:
                    raise
                except UnreadableFileError as error:
                    yield Member(path, None, str(error))

    def _gunzip(self, stream: IO[bytes], prefix: str, name: str, depth: int) -> Iterator[Member]:
        inner = PurePosixPath(name).stem or "content"
        with tempfile.SpooledTemporaryFile(_SPOOL_BYTES, dir=self.spool) as content:
            for chunk in _chunks(partial(gzip.GzipFile, fileobj=stream, mode="rb")):
                self._count(len(chunk))
                content.write(chunk)
            size = content.tell()
            content.seek(0)
            if not is_archive(content):
                yield Member(prefix + inner, content)
                return
            is_tar = _kind(content) == "tar"
            self.unpacked_bytes -= size if is_tar else 0  # its members are counted instead
            yield from self.walk(content, prefix, inner, depth + (not is_tar))

    def _list(self, stream: IO[bytes]) -> list[_Entry]:
        kind = _kind(stream)
        try:
            found = _zip_entries(stream) if kind == "zip" else _tar_entries(stream)
            entries = [entry for entry in found if not is_clutter(entry.path)]
        except UnreadableFileError:
            raise
        except _DAMAGE:
            raise UnreadableFileError(f"a {kind} archive that is damaged or cut short") from None
        if not entries:
            raise UnreadableFileError(f"a {kind} archive with no files in it")
        self.entries += len(entries)
        if self.entries > MAX_ENTRIES:
            raise _too_many()
        self._count(sum(entry.size for entry in entries))
        return entries

    def _count(self, size: int) -> None:
        self.unpacked_bytes += size
        if self.unpacked_bytes > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 1024**3
            raise _LimitError(f"it unpacks to more than the limit of {limit} GB")
        if self.unpacked_bytes > self.allowed_bytes:
            raise _LimitError(f"it unpacks to more than the limit of {MAX_RATIO} times its size")

    def _extract(self, entry: _Entry, into: IO[bytes]) -> None:
        path = PureWindowsPath(entry.path)
        if path.anchor or ".." in path.parts:
            raise UnreadableFileError("its path leaves the archive")
        if entry.refusal:
            raise UnreadableFileError(entry.refusal)
        check_size(entry.size)
        for chunk in _chunks(entry.open):
            into.write(chunk)
        into.seek(0)


def _chunks(open_source: Callable[[], Any]) -> Iterator[bytes]:
    # Reading is kept apart from writing, so that a full disk is not taken for a damaged archive.
    try:
        with open_source() as source:
            while chunk := source.read(1024**2):
                yield chunk
    except _DAMAGE as error:
        raise UnreadableFileError(f"cannot be unpacked from its archive ({error})") from None
