"""The audit log in the API."""

from datetime import datetime

from pydantic import Field

from flightsift.server.core.schemas import Name, Paging, Schema

ACTIONS = ["sign_in", "failed_sign_in", "reveal", "download", "verdict", "settings", "users"]
ACTIONS += ["password", "token", "retention", "correction", "deletion", "undo", "import"]
ACTIONS += ["maintenance", "crew", "action"]


class AuditEntryOut(Schema):
    id: int
    at: datetime
    username: str
    action: str
    sentence: str
    detail: str = Field(description="For a request: its method, path and body.")
    address: str


class AuditFilter(Paging):
    username: Name | None = None
    action: Name | None = None
