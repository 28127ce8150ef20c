"""The work log in the API."""

from datetime import date, datetime, time
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.pipeline.systems import LONGEST_NAME
from flightsift.server.core.record_imports import BLANK_IS_NONE, DatedFileIn
from flightsift.server.core.schemas import Id, Schema

LONGEST_TEXT = 10_000


class RepairIn(BaseModel):
    system: Annotated[str | None, Field(max_length=LONGEST_NAME), BLANK_IS_NONE] = Field(
        default=None, description="What it repaired: a key of `systems`. Null for other work."
    )


class WorkIn(RepairIn):
    day: date
    at: Annotated[time | None, BLANK_IS_NONE] = Field(
        default=None, description="In UTC. With none, the day's flights count as flown before it."
    )
    text: Annotated[
        str, StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_TEXT)
    ]


class WorkFileIn(DatedFileIn):
    aircraft_id: Id | None = Field(default=None, description="For a log with no column of tails.")


class WorkOut(Schema):
    id: int
    done_at: datetime = Field(description="The start of its month, where days are withheld.")
    text: str
    system: str | None
    repaired: str | None = Field(description="The system's title.")
    author: str | None
