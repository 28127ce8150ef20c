"""Trends in the API."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from flightsift.limits.profile import Severity
from flightsift.server.core.schemas import Id, KnownMonth, Month, Name, Schema

By = Literal["month", "fleet", "tail", "airport", "runway", "week"]


class Scope(BaseModel):
    """A fleet and month.

    With no fleet, all real ones, or the simulated ones if there are no others.
    """

    fleet_id: Id | None = None
    month: Month | None = None


class Group(Scope):
    """A fleet's flights, narrowed to an aircraft, an airport or a period."""

    aircraft_id: Id | None = None
    airport: Name | None = None
    first_month: KnownMonth | None = None
    last_month: KnownMonth | None = None

    @property
    def narrowed(self) -> bool:
        """Whether the group is less than whole fleets."""
        return any((self.month, self.aircraft_id, self.airport, self.first_month, self.last_month))


class TrendFilter(Group):
    """What to count: an `event`, else the findings of a `detector`, else all findings.

    A week is named by its Monday. Flights whose day is withheld from you are in none.
    """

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


class ComparisonFilter(BaseModel):
    """Two groups of flights, A and B."""

    a_fleet_id: Id | None = None
    a_aircraft_id: Id | None = None
    a_airport: Name | None = None
    a_first_month: KnownMonth | None = None
    a_last_month: KnownMonth | None = None
    b_fleet_id: Id | None = None
    b_aircraft_id: Id | None = None
    b_airport: Name | None = None
    b_first_month: KnownMonth | None = None
    b_last_month: KnownMonth | None = None
    severity: Severity = Field(default=Severity.LOW, description="The least that counts.")

    @property
    def groups(self) -> tuple[Group, Group]:
        a, b = ({k[2:]: v for k, v in self if k.startswith(side)} for side in ("a_", "b_"))
        return Group(**a), Group(**b)


class DifferenceOut(Schema):
    """One event's rate in both groups."""

    event: str
    name: str
    per: str
    a: RateOut
    b: RateOut
    clear: bool = Field(
        description="Whether chance is an unlikely cause, allowing for the number of events tried."
    )


class ComparisonOut(Schema):
    """The events that are monitored in both groups and occurred in either, the clearest first."""

    simulated: bool
    differences: list[DifferenceOut]
