"""Uploads in the API."""

from datetime import datetime

from pydantic import BaseModel

from flightsift.pipeline.files import UploadStatus
from flightsift.server.core.schemas import Name, Paging, Schema


class UploadOut(Schema):
    id: int
    batch: str
    name: str
    path: str
    size: int
    sha256: str | None
    status: UploadStatus
    message: str
    simulated: bool
    archive_id: int | None
    duplicate_of_id: int | None
    mapping_id: int | None
    ambiguous_date: bool
    day_first: bool | None
    created_at: datetime | None


class DateOrderIn(BaseModel):
    day_first: bool


class UploadFilter(Paging):
    batch: Name | None = None
    status: UploadStatus | None = None
