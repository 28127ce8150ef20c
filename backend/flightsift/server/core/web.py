"""What the routes of every subject share: the database session, ids and paging."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Path, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field, StringConstraints
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.server.core.storage import Blobs

LARGEST_ID = 2**31 - 1
ItemT = TypeVar("ItemT")


def _session(request: Request) -> Iterator[Session]:
    with request.app.state.store.session() as db:
        yield db


def _blobs(request: Request) -> Blobs:
    return request.app.state.store.blobs


Db = Annotated[Session, Depends(_session, scope="function")]
BlobStore = Annotated[Blobs, Depends(_blobs)]
PathId = Annotated[int, Path(ge=1, le=LARGEST_ID)]
Id = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)]
KnownMonth = Annotated[str, StringConstraints(pattern=r"^[0-9]{4}-(0[1-9]|1[0-2])$")]
Month = Annotated[str, StringConstraints(pattern=r"^([0-9]{4}-(0[1-9]|1[0-2])|unknown)$")]


class Schema(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Page(Schema, Generic[ItemT]):
    """One page of a list. `total` counts all pages."""

    items: list[ItemT]
    total: int
    limit: int
    offset: int


@dataclass(frozen=True)
class Rows(Generic[ItemT]):
    items: list[ItemT]
    total: int
    limit: int
    offset: int


class Paging(BaseModel):
    limit: int = Field(default=50, ge=1, le=500)
    offset: int = Field(default=0, ge=0, le=LARGEST_ID)

    def fetch(self, db: Session, query: Select[Any]) -> Rows[Any]:
        total = db.scalar(select(func.count()).select_from(query.order_by(None).subquery()))
        items = db.scalars(query.limit(self.limit).offset(self.offset)).all()
        return Rows(list(items), total or 0, self.limit, self.offset)


PagingQuery = Annotated[Paging, Query()]


def csv_body() -> dict[str, Any]:
    """For `openapi_extra`, on a route that takes its body with `read_body`."""
    return {
        "requestBody": {"content": {"text/csv": {"schema": {"type": "string", "format": "binary"}}}}
    }


async def read_body(request: Request, limit: int) -> bytes:
    """Read a request's body, stopping once it is past the limit. The caller checks its length."""
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > limit:
            break
    return bytes(data)


class CsvResponse(Response):
    media_type = "text/csv"


def download(content: str | bytes, name: str, media_type: str, simulated: bool) -> Response:
    """Answer with a file to save. `name` must hold no text of a user's."""
    name = f"simulated-{name}" if simulated else name
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=disposition, media_type=media_type)


def csv_download(content: str, name: str, simulated: bool) -> Response:
    return download(content, f"{name}.csv", CsvResponse.media_type, simulated)
