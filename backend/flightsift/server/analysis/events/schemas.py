"""Measurements, events and profiles in the API."""

from pydantic import Field

from flightsift.pipeline.adapters.events import Of, Profile, Severity
from flightsift.server.core.web import Id, Month, Name, Paging, Schema


class MeasurementOut(Schema):
    flight_id: int
    of: Of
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


class FlightMeasurementsOut(Schema):
    """A flight's measurements and events, and the events that its parameters cannot raise."""

    message: str
    measurements: list[MeasurementOut]
    events: list[EventOut]
    not_monitored: list[str]


class MeasurementFilter(Paging):
    fleet_id: Id | None = None
    flight_id: Id | None = None
    month: Month | None = None
    key: Name | None = None


class ProfileOut(Schema):
    own: bool = Field(
        description="False while the starting limits, which are no aircraft's, apply."
    )
    profile: Profile
    not_monitored: list[str] = Field(description="Keys of events that no flight has allowed.")


class EffectOut(Schema):
    """Counts of low, medium and high events. With `measured` 0, the event is not monitored."""

    key: str
    name: str
    measured: int
    before: tuple[int, int, int]
    after: tuple[int, int, int]
    flight_ids: list[int] = Field(description="Some flights whose outcome would change.")


class PreviewOut(Schema):
    """The effects of new limits on `flights` flights: all, or the latest if samples must be
    read."""

    flights: int
    effects: list[EffectOut]
