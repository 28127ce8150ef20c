"""A flight's events, and trials of limits, in the API."""

from pydantic import Field

from flightsift.limits.profile import Event, Severity
from flightsift.server.analysis.measurements.schemas import EventOut, MeasurementOut
from flightsift.server.core.schemas import Id, Schema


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
