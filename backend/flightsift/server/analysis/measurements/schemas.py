"""Measurements, events and profiles in the API."""

from typing import Any

from pydantic import Field

from flightsift.detectors import Lane
from flightsift.detectors.events.detector import Event, Of, Profile, Severity
from flightsift.server.core.schemas import Id, Month, Name, Paging, Schema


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
    at_s: float = Field(description="When this one happened. Its measurement's is the worst one's.")
    end_s: float | None
    lane: Lane


class PassOut(Schema):
    at_s: float
    distance_ft: float
    other_flight_id: int | None = Field(description="Null unless you may identify both flights.")


class FlightMeasurementsOut(Schema):
    """A flight's measurements and events, and the events that its parameters cannot raise."""

    message: str
    corrected: str = Field(default="", description="Any sensor that was put right first.")
    measurements: list[MeasurementOut]
    events: list[EventOut]
    not_monitored: list[str]
    passes: list[PassOut]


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


class SearchIn(Schema):
    """An event as a profile would hold it, and where the last page of this search ended."""

    event: Event
    before: Id | None = None


class HitOut(Schema):
    flight_id: int
    severity: Severity
    at_s: float
    summary: str


class SearchOut(Schema):
    """What was found in `flights` flights, of which `monitored` had the event's parameters."""

    flights: int
    monitored: int
    hits: list[HitOut]
    before: int | None = Field(description="Send it again to search the flights before these.")


class ProfileIn(Profile):
    was: dict[str, Any] | None = Field(
        default=None, exclude=True, description="The profile as you last saw it."
    )
