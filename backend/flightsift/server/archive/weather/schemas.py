"""Weather in the API."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from flightsift.formats.records.metar import Observation
from flightsift.server.core.record_imports import BLANK_IS_NONE, FileIn
from flightsift.server.core.schemas import Id, KnownMonth, Schema


class WeatherFileIn(FileIn):
    fleet_id: Annotated[Id | None, BLANK_IS_NONE] = Field(
        default=None, description="With none, each of your real fleets gets the reports."
    )
    month: Annotated[KnownMonth | None, BLANK_IS_NONE] = Field(
        default=None, description="For reports whose lines give no date."
    )


class StationOut(Schema):
    fleet_id: int
    station: str
    reports: int
    first: datetime
    last: datetime


class InForceOut(Schema):
    """A take-off or an approach, and its airport's latest report of the 90 minutes before."""

    of: Literal["takeoff", "approach"]
    number: int
    at_s: float
    airport: str | None
    runway: str | None
    report: Observation | None
    tailwind_kt: float | None = Field(description="On its runway. A headwind is negative.")
    crosswind_kt: float | None = Field(description="From the right. From the left is negative.")
