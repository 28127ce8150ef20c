"""Actions in the API."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.record_imports import BLANK_IS_NONE
from flightsift.server.core.schemas import Id, Name, Paging, Schema
from flightsift.server.reporting.indicators.schemas import RateIn, SeriesOut


class SafetyActionIn(RateIn):
    title: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]
    owner: Name = Field(description="A user who reviews the fleet's flights. Blank for nobody.")
    due_on: date
    done_on: Annotated[date | None, BLANK_IS_NONE] = Field(
        default=None, description="When it took effect."
    )
    flight_ids: list[Id] = Field(default=[], max_length=500, description="Cases to add to it.")


class ActionFilter(Paging):
    fleet_id: Id | None = None


class CaseLinkIn(BaseModel):
    action_id: Id


class Outcome(StrEnum):
    NOT_DONE = "not_done"
    TOO_EARLY = "too_early"
    FELL = "fell"
    ROSE = "rose"
    UNCHANGED = "unchanged"


class PeriodOut(Schema):
    """The rate per 1,000 over some months, with its 95% interval."""

    first_month: str
    last_month: str
    count: int
    monitored: int
    rate: float
    low: float
    high: float


class ChangeOut(Schema):
    """The rate in up to a year before and after an action.

    The month in which the action took effect counts for neither side.
    """

    outcome: Outcome
    summary: str
    before: PeriodOut | None = None
    after: PeriodOut | None = None
    ratio_low: float | None = Field(default=None, description="Of after to before, at 95%.")
    ratio_high: float | None = Field(default=None, description="Null if it has no bound.")


class ActionOut(RateIn):
    id: int
    fleet: FleetOut
    title: str
    owner: str | None
    due_on: date
    done_on: date | None
    overdue: bool
    flight_ids: list[int]
    series: SeriesOut
    change: ChangeOut
