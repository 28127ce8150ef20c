"""Indicators in the API."""

from typing import Annotated

from pydantic import BaseModel, Field

from flightsift.limits.profile import Severity
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.record_imports import BLANK_IS_NONE
from flightsift.server.core.schemas import Id, Name, Schema
from flightsift.server.reporting.trends.schemas import RateOut


class RateIn(Schema):
    """The rate to watch: of an `event`, else of a `detector`'s findings, else of all findings."""

    event: Annotated[Name | None, BLANK_IS_NONE] = None
    severity: Severity = Field(default=Severity.LOW, description="The least that counts.")
    detector: Annotated[Name | None, BLANK_IS_NONE] = None
    aircraft_id: Annotated[Id | None, BLANK_IS_NONE] = None
    airport: Annotated[Name | None, BLANK_IS_NONE] = None


class IndicatorChange(BaseModel):
    name: Name = Field(default="", description="Blank names it after its rate.")
    target: Annotated[float | None, Field(ge=0, le=1000), BLANK_IS_NONE] = Field(
        default=None, description="The most that the fleet aims for, per 1,000."
    )


class IndicatorIn(IndicatorChange, RateIn):
    pass


class MonthOut(RateOut):
    """A month's rate. Its interval allows for the approaches of one flight being alike."""

    alert_count: int | None = Field(description="Null while the year before can set none.")
    alert_rate: float | None
    alert: bool


class SeriesOut(Schema):
    """A watched rate by month. With no `months`, it is not monitored."""

    title: str
    per: str
    design_effect: float = Field(description="How many take-offs or approaches count as one.")
    months: list[MonthOut]

    @property
    def alert(self) -> bool:
        """Whether the latest month, or the whole one before it, reached its alert level."""
        return any(month.alert for month in self.months[-2:])


class IndicatorOut(RateIn):
    id: int
    fleet: FleetOut
    name: str
    target: float | None
    series: SeriesOut
