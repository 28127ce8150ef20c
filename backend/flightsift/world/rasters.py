"""Open a file of elevations with rasterio, so that GDAL can reach that file and no other."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import PurePosixPath
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

SUFFIXES = (".hgt", ".hgt.zip", ".tif", ".tiff")
# An SRTM tile of one arc second has 26 MB.
_LARGEST_ZIPPED_BYTES = 30_000_000
_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SRTM_NAME = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
# GDAL looks for no files beside the one that it is given, and its cache stays small.
_GDAL_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_CACHEMAX": 64 * 1024**2,
}


class UnreadableTerrainError(ValueError):
    """A file of elevations cannot be read. The message gives the file's name and the cause."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name}: {cause}")


class _Lent(io.RawIOBase):
    """A file that GDAL reads. An error cannot pass through GDAL, so it is kept in `failures`."""

    def __init__(self, file: IO[bytes], failures: list[Exception]) -> None:
        self._file, self._failures = file, failures

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        # A damaged file can name a place that no file has. Reading there gives nothing.
        try:
            return self._file.seek(offset, whence)
        except (OSError, OverflowError, ValueError):
            return self._file.seek(0, io.SEEK_END)

    def read(self, size: int = -1) -> bytes:
        try:
            return self._file.read(size)
        except Exception as error:  # each kind of store has errors of its own
            self._failures.append(error)
            return b""


@contextmanager
def open_raster(name: str, opener: Opener) -> Iterator["DatasetReader"]:
    """Open a GeoTIFF, an SRTM tile or a zipped SRTM tile, whichever the content is.

    An SRTM tile's place is known only from its `name`.
    """
    import rasterio
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    failures: list[Exception] = []
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        try:
            driver, known_as, open_content = _identify(name, opener, stack)

            def open_only_it(path: str, mode: str = "rb") -> _Lent:
                if path != known_as:
                    raise FileNotFoundError(path)
                return _Lent(stack.enter_context(open_content()), failures)

            stack.enter_context(rasterio.Env(**_GDAL_OPTIONS))
            # Without overviews, since a file can name any other file as its overview.
            with rasterio.open(
                known_as, driver=driver, opener=open_only_it, OVERVIEW_LEVEL="NONE"
            ) as raster:
                yield raster
        except (RasterioError, zipfile.BadZipFile, zlib.error) as error:
            raise UnreadableTerrainError(name, "it is damaged or cut short") from error
        finally:
            if failures:
                raise failures[0]


def _identify(name: str, opener: Opener, stack: ExitStack) -> tuple[str, str, Opener]:
    """Return GDAL's driver for a file, the name that the driver wants, and the content's opener."""
    file = stack.enter_context(opener())
    start = file.read(4)
    if start in _TIFF_STARTS:
        return "GTiff", "terrain.tif", opener
    if start == b"PK\3\4":
        archive = stack.enter_context(zipfile.ZipFile(file))
        tiles = [each for each in archive.infolist() if _srtm_name(each.filename)]
        if len(tiles) != 1 or tiles[0].file_size > _LARGEST_ZIPPED_BYTES:
            raise UnreadableTerrainError(name, "a zip file must hold one SRTM tile, as published")
        try:
            content = archive.read(tiles[0])
        except (RuntimeError, EOFError) as error:
            raise UnreadableTerrainError(name, "it is encrypted, or packed unusually") from error
        return "SRTMHGT", _srtm_name(tiles[0].filename), lambda: io.BytesIO(content)
    if not _srtm_name(name):
        raise UnreadableTerrainError(name, "not a GeoTIFF, nor an SRTM tile such as N47E008.hgt")
    return "SRTMHGT", _srtm_name(name), opener


def _srtm_name(path: str) -> str:
    """Return an SRTM tile's plain name, such as N47E008.hgt, or "" if the file is not one."""
    name = PurePosixPath(path).name
    place = _SRTM_NAME.match(name)
    return f"{place[0].upper()}.hgt" if place and name.lower().endswith(".hgt") else ""
