"""Fetch a terrain tile from the source that the settings name. Only a command does this."""

from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

import httpx
from sqlalchemy.orm import Session

from flightsift.server.archive.terrain import service
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage import Blobs
from flightsift.server.core.trust import tls_context
from flightsift.world.squares import Square


def client() -> httpx.Client:
    """Return an HTTP client for the terrain source, to be used in a `with` block."""
    headers = {"User-Agent": "Flightsift"}
    return httpx.Client(verify=tls_context(), timeout=60, headers=headers, follow_redirects=True)


def fetch_tile(db: Session, blobs: Blobs, http: httpx.Client, source: str, square: Square) -> bool:
    """Fetch and store a square's tile, and commit. Return False if the source has none."""
    url = source.replace("{latitude}", square.latitude).replace("{longitude}", square.longitude)
    suffix = PurePosixPath(urlsplit(url).path).suffix.lower()
    name = square.name + {".hgt": ".hgt", ".zip": ".hgt.zip"}.get(suffix, ".tif")
    with service.scratch_folder(db) as folder:
        try:
            if not _download(http, url, file := Path(folder, name)):
                return False
        except httpx.HTTPError as error:
            cause = type(error).__name__
            raise FlightsiftError(f"{name}: the source does not answer ({cause}).") from None
        service.import_tile(db, blobs, name, file)
    return True


def _download(http: httpx.Client, url: str, file: Path) -> bool:
    with http.stream("GET", url) as answer, file.open("wb") as sink:
        if answer.status_code == httpx.codes.NOT_FOUND:
            return False
        if not answer.is_success:
            status = answer.status_code
            raise FlightsiftError(f"{file.name}: the source answered with status {status}.")
        for chunk in answer.iter_bytes():
            service.check_size(file.name, sink.tell() + len(chunk))
            sink.write(chunk)
    return True
