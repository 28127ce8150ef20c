"""What the API takes and says of airspace."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.core.record_imports import BLANK_IS_NONE
from flightsift.server.core.schemas import Id, Name, Paging, Schema
from flightsift.world.airspace import Kind
from flightsift.world.arcs import LARGEST_RADIUS_NM

_Filled = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
_Radius = Annotated[float, Field(gt=0, le=LARGEST_RADIUS_NM)]


class AirspaceFileOut(Schema):
    id: int
    name: str
    areas: int
    imported_at: datetime


class AreaIn(BaseModel):
    name: _Filled
    floor: _Filled = Field(description="Such as GND, 1500 ft AGL, 900 m AMSL or FL65.")
    ceiling: _Filled = Field(description="The same, or UNL.")
    positions: str = Field(
        max_length=20_000,
        description="A latitude and a longitude on each line: the corners, or a circle's centre.",
    )
    radius_nm: Annotated[_Radius | None, BLANK_IS_NONE] = None
    watched: bool = Field(default=True, description="Whether entering it is an event.")


class NewAreaIn(AreaIn):
    fleet_id: Annotated[Id | None, BLANK_IS_NONE] = Field(
        default=None, description="Left out, the area is for every fleet."
    )


class AreaOut(Schema):
    id: int
    name: str
    kind: Kind
    floor: str
    ceiling: str
    watched: bool = Field(description="For the fleet that was asked about, or else by default.")
    file_id: int | None
    owner_id: int | None = Field(description="The only fleet that a drawn area is for.")
    positions: str | None
    radius_nm: float | None


class AreaFilter(Paging):
    fleet_id: Id | None = None
    words: Name = ""
    kind: Kind | None = None
    watched: bool | None = None


class WatchedAreas(BaseModel):
    area_ids: list[Id] = Field(max_length=100_000, description="Entering one is an event.")
