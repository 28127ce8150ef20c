"""List the files under given paths: folders are walked, and archives unpacked in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from flightsift.formats import Options, archive, read_recording, read_recordings
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.limits import check_size
from flightsift.recording import Recording


@dataclass(frozen=True)
class Source:
    """A file's base name, with its bytes or the error that prevented reading them."""

    name: str
    content: bytes | UnreadableFileError

    def read(self, options: Options | None = None) -> Recording:
        """Decode the file into one recording, or raise UnreadableFileError."""
        return read_recording(self._bytes(), options or Options())

    def read_all(self, options: Options | None = None) -> list[Recording]:
        """Decode the file into a recording for each power cycle, or raise UnreadableFileError."""
        return read_recordings(self._bytes(), options or Options())

    def _bytes(self) -> bytes:
        if isinstance(self.content, UnreadableFileError):
            raise self.content
        return self.content


def sources(paths: Iterable[Path]) -> Iterator[Source]:
    """Yield every file in these files, folders and archives, one in memory at a time."""
    for path in paths:
        if not (files := files_in(path)):
            yield Source(path.resolve().name, UnreadableFileError("a folder with no files in it"))
        for file in files:
            yield from _file(file)


def files_in(path: Path) -> list[Path]:
    """Return a folder's files at any depth, or just the path if it is not a folder."""
    if not path.is_dir():
        return [path]
    return [p for p in sorted(path.rglob("*")) if p.is_file() and not archive.is_clutter(str(p))]


def _file(path: Path) -> Iterator[Source]:
    try:
        with path.open("rb") as stream:
            if not archive.is_archive(stream):
                check_size(path.stat().st_size)
                yield Source(path.name, stream.read())
                return
            for member in archive.members(stream, path.name):
                error = UnreadableFileError(member.error)
                content = member.content.read() if member.content else error
                yield Source(PurePosixPath(member.path).name, content)
    except UnreadableFileError as error:
        yield Source(path.name, error)
    except OSError as error:
        yield Source(path.name, UnreadableFileError(error.strerror or str(error)))
