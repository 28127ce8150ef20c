"""Deletions in the API."""

from datetime import datetime

from pydantic import Field

from flightsift.server.archive.fleets.schemas import MoveIn
from flightsift.server.core.schemas import Id, Schema
from flightsift.server.operations.deletions.models import Kind


class _Described(Schema):
    kind: Kind
    subject_id: int
    label: str
    simulated: bool
    counts: dict[str, int] = Field(description="How many of each thing go, where there are any.")


class ExtentOut(_Described):
    """What a deletion would take. Nothing is deleted by asking."""

    files: list[str] = Field(description="The names of the first files.")


class DeletionOut(_Described):
    id: int
    author: str
    deleted_at: datetime
    undo_until: datetime


class MergeIn(MoveIn):
    into_id: Id = Field(description="The aircraft that stays.")
