"""Mappings and previews in the API."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.formats.mapping import Mapping
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.schemas import Schema

FleetName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]


class MappingIn(BaseModel):
    """A mapping for the fleet that `aircraft_type` names, which is created if it is new."""

    aircraft_type: FleetName
    mapping: Mapping


class MappingOut(Schema):
    id: int
    fleet: FleetOut
    content: Mapping | None
    layout: str | None
    changed_at: datetime


class ColumnOut(Schema):
    """A column as it is in the file."""

    source: str
    unit: str | None
    example: str


class PreviewOut(Schema):
    """What a mapping makes of a file. With a `problem`, it cannot be read that way."""

    mapping: Mapping
    saved: bool = Field(description="Whether `mapping` is a fleet's, rather than a guess.")
    has_clock: bool = Field(description="Whether the parameters came with their times.")
    columns: list[ColumnOut]
    problem: str | None = None
    doubts: list[str] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
