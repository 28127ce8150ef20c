"""The programme's health in the API."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.schemas import Schema


class TailCaptureOut(Schema):
    """How many of an aircraft's `expected` flights or duties were `captured`.

    By the `roster`, a duty is captured if a flight matches it. By `airports`, one flight is
    missing wherever another leaves from elsewhere than the last arrived. That finds no missing
    round trip, so its share is an upper bound.
    """

    aircraft_id: int
    aircraft: str
    by: Literal["roster", "airports"]
    captured: int
    expected: int


class DelayOut(Schema):
    flights: int
    median_days: float
    slowest_tenth_days: float


class MonthHealthOut(Schema):
    """A month's capture rate and delays.

    A delay is null if there is nothing to measure, or if the flights' days are withheld from you.
    """

    month: str
    captured: int
    expected: int
    tails: list[TailCaptureOut]
    to_upload: DelayOut | None
    to_verdict: DelayOut | None = Field(description="From upload to a flight's first verdict.")
    awaiting: int = Field(description="Queued flights that have no verdict yet.")
    withheld: bool


class SilentOut(Schema):
    aircraft_id: int | None = Field(description="Null for the whole fleet.")
    name: str
    last: datetime


class BadParameterOut(Schema):
    aircraft_id: int
    aircraft: str
    parameter: str
    fault: Literal["missing", "frozen", "dropouts"]
    flights: int = Field(description="How many of its latest flights in a row.")
    flight_id: int = Field(description="The latest.")


class HealthOut(Schema):
    fleet: FleetOut
    month: MonthHealthOut | None = Field(description="Null if no flight has a date.")
    silent: list[SilentOut]
    bad_parameters: list[BadParameterOut]
