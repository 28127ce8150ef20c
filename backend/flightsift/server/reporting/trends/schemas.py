"""Trends in the API."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from flightsift.pipeline.adapters.events import Severity
from flightsift.server.core.web import Id, Month, Name, Schema

By = Literal["month", "fleet", "tail", "airport", "runway"]


class Scope(BaseModel):
    """A fleet and month.

    With no fleet, all real ones, or the simulated ones if there are no others.
    """

    fleet_id: Id | None = None
    month: Month | None = None


class TrendFilter(Scope):
    """What to count: an `event`, else the findings of a `detector`, else all findings."""

    event: Name | None = None
    severity: Severity = Field(default=Severity.LOW, description="The least that counts.")
    detector: Name | None = None
    by: By = "month"


class RateOut(Schema):
    """One group's `rate` per 1,000 monitored, with Wilson's 95% interval.

    `flights` holds the filters of GET /flights that give the flights behind it.
    """

    group: str
    count: int
    monitored: int
    rate: float
    low: float
    high: float
    flights: dict[str, Any]


class TrendOut(Schema):
    """Rates by group. With no `rates`, the event is not monitored."""

    name: str
    per: str
    simulated: bool
    rates: list[RateOut]


class DistributionFilter(Scope):
    measurement: Name = "touchdown_g"


class BinOut(Schema):
    low: float
    high: float
    count: int
    flights: dict[str, Any]


class DistributionOut(Schema):
    label: str
    unit: str
    simulated: bool
    bins: list[BinOut]
