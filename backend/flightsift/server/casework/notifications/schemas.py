"""Notification targets in the API."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.core.schemas import Schema


class TargetIn(BaseModel):
    """An email address, or the URL of a webhook: Slack's, a Teams workflow's, or your own."""

    address: Annotated[
        str, StringConstraints(strip_whitespace=True, max_length=1000, pattern=r"^\s*[!-~]+\s*$")
    ]


class TargetOut(Schema):
    id: int
    fleet_id: int | None = Field(description="Null for a default of the office.")
    kind: Literal["email", "webhook", "slack", "teams"]
    address: str
    last_sent_at: datetime | None
    last_error: str | None


class NewTargetOut(TargetOut):
    secret: str = Field(description="The key of a webhook's signature. It is shown only now.")
