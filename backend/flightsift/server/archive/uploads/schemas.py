"""Uploads in the API."""

from datetime import datetime

from pydantic import BaseModel, Field

from flightsift.formats.mapping import Label
from flightsift.pipeline.files import UploadStatus
from flightsift.recording.questions import Topic
from flightsift.server.core.schemas import Name, Paging, Schema


class QuestionOut(Schema):
    """What a file leaves open. `choices` holds each answer with its words."""

    key: str
    topic: Topic
    text: str
    choices: dict[str, str]
    column: str | None
    answer: str | None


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
    questions: list[QuestionOut] = Field(validation_alias="asked")
    created_at: datetime | None


class AnswerIn(BaseModel):
    key: Label = Field(description="The question's key.")
    answer: Label = Field(
        description="One of its choices or, for a zone, any such as Europe/Paris."
    )


class UploadFilter(Paging):
    batch: Name | None = None
    status: UploadStatus | None = None
    unanswered: bool = Field(default=False, description="Only those with an open question.")
