"""Uploads in the API."""

from datetime import datetime

from flightsift.uploads.status import UploadStatus
from flightsift.web import Name, Paging, Schema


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
    created_at: datetime


class UploadFilter(Paging):
    batch: Name | None = None
    status: UploadStatus | None = None
