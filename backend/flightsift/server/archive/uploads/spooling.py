"""Receive an upload's files in the data folder.

The system's temporary folder is often small or held in memory, and is no place for flight data.
"""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, BinaryIO, cast

from fastapi import Request
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from flightsift.server.core.errors import FlightsiftError


class _Parser(MultiPartParser):
    """Starlette's parser, which has no setting for where it spools."""

    def __init__(self, request: Request, folder: Path) -> None:
        super().__init__(request.headers, request.stream())
        self.folder, self.spooled = str(folder), list[UploadFile]()

    def on_headers_finished(self) -> None:
        super().on_headers_finished()
        if part := self._current_part.file:
            part.file.close()
            spool = SpooledTemporaryFile(self.spool_max_size, dir=self.folder)  # noqa: SIM115
            part.file = cast(BinaryIO, spool)
            self.spooled.append(part)


@asynccontextmanager
async def received(request: Request, folder: Path) -> AsyncIterator[list[tuple[str, IO[bytes]]]]:
    """Yield the name and content of each file in the multipart field `files`."""
    parser, parts = _Parser(request, folder), []
    try:
        if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
            parts = (await parser.parse()).getlist("files")
        yield [(part.filename or "", part.file) for part in parts if not isinstance(part, str)]
    except MultiPartException as error:
        raise FlightsiftError(error.message) from None
    finally:
        for part in parser.spooled:
            part.file.close()
