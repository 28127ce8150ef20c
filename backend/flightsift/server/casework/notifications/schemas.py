"""Notification targets in the API."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.core.schemas import Schema


class TargetIn(BaseModel):
    """An email address, or a webhook's URL."""

    address: Annotated[
        str, StringConstraints(strip_whitespace=True, max_length=500, pattern=r"^\s*[!-~]+\s*$")
    ]


class TargetOut(Schema):
    id: int
    fleet_id: int
    kind: Literal["email", "webhook"]
    address: str
    last_sent_at: datetime | None
    last_error: str | None


class NewTargetOut(TargetOut):
    secret: str = Field(description="The key of a webhook's signature. It is shown only now.")
