"""Measurements, events and profiles in the API."""

from typing import Any

from pydantic import Field

from flightsift.detectors import Lane
from flightsift.limits.measures import MeasurementScope
from flightsift.limits.profile import Profile, Severity
from flightsift.server.core.schemas import Id, Month, Name, Paging, Schema


class MeasurementOut(Schema):
    flight_id: int
    of: MeasurementScope
    number: int = Field(description="Which take-off or approach of the flight, from 1.")
    airport: str | None
    runway: str | None
    key: str
    value: float
    at_s: float


class EventOut(Schema):
    id: int
    flight_id: int
    key: str
    name: str
    severity: Severity
    summary: str
    measurement: MeasurementOut
    at_s: float = Field(description="When this one happened. Its measurement's is the worst one's.")
    end_s: float | None
    lane: Lane


class MeasurementFilter(Paging):
    fleet_id: Id | None = None
    flight_id: Id | None = None
    month: Month | None = None
    key: Name | None = None


class ProfileOut(Schema):
    own: bool = Field(description="False while the starting limits apply.")
    profile: Profile
    not_monitored: list[str] = Field(description="Keys of events that no flight has allowed.")
    type: str = Field(description="The aircraft type whose starting limits fit the fleet.")
    sources: dict[str, str] = Field(
        description="For each event or figure that is as it started: its source, or generic."
    )


class ProfileIn(Profile):
    was: dict[str, Any] | None = Field(
        default=None, exclude=True, description="The profile as you last saw it."
    )
