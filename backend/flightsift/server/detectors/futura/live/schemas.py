"""The messages of a stream, and streams in the API."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.schemas import Id, Paging, Schema

Number = Annotated[float, Field(allow_inf_nan=False)]


class Sample(BaseModel):
    """Values by catalogue name, in standard units. A null is a dropout."""

    model_config = ConfigDict(strict=True)

    t: Annotated[Number, Field(ge=0, le=1e10)]
    values: dict[str, Number | None]


class Reading(BaseModel):
    """One second of a stream. `load_g` is the load furthest from 1 g in that second."""

    t: int
    risk: float | None
    load_g: float | None


class LiveWarning(BaseModel):
    t: float
    summary: str
    parameters: list[str]


class Refusal(BaseModel):
    """Why a sample was refused.

    `index` is its place in the message, or null for a whole message.
    """

    index: int | None
    cause: Literal["malformed", "late", "repeated", "ahead", "too_many"]
    detail: str


class Answer(BaseModel):
    """The reply to each message. `ignored` lists parameters that the baseline does not use."""

    accepted: int = 0
    refused: list[Refusal] = Field(default_factory=list)
    ignored: list[str] = Field(default_factory=list)
    readings: list[Reading] = Field(default_factory=list)
    warnings: list[LiveWarning] = Field(default_factory=list)
    warning: bool = False


class WantedParameter(BaseModel):
    name: str
    unit: str | None
    rate_hz: int


class Greeting(BaseModel):
    stream_id: int
    threshold: float
    parameters: list[WantedParameter]


class StreamOut(Schema):
    id: int
    fleet: FleetOut
    name: str
    simulated: bool
    state: Literal["live", "silent", "ended"]
    warning: bool
    accepted: int
    refused: int
    started_at: datetime
    heard_at: datetime


class StreamDetail(StreamOut):
    threshold: float
    readings: list[Reading]
    warnings: list[LiveWarning]


class StreamFilter(Paging):
    fleet_id: Id | None = None
