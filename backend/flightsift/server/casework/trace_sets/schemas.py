"""Saved sets of traces in the API."""

from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.core.schemas import Name, Schema

MOST_TRACES = 30
ParameterName = Annotated[str, StringConstraints(min_length=1, max_length=500)]


class TraceSetIn(BaseModel):
    name: Name = Field(min_length=1)
    parameters: list[ParameterName] = Field(min_length=1, max_length=MOST_TRACES)


class TraceSetOut(Schema):
    id: int
    name: str
    parameters: list[str]
