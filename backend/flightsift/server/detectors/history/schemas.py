"""An aircraft's history in the API."""

from datetime import datetime

from pydantic import Field

from flightsift.server.core.schemas import Schema


class FlightOffsetsOut(Schema):
    flight_id: int
    started_at: datetime | None
    offsets: dict[str, float] = Field(
        description="By key, how far each parameter read from what the others implied, in its unit."
    )


class FollowedOut(Schema):
    key: str
    label: str
    unit: str | None


class ShiftOut(Schema):
    """A step or drift: a parameter's offset moved from `earlier` by `size`, beyond `threshold`."""

    key: str
    summary: str
    earlier: float
    size: float
    threshold: float
    gradual: bool
    ended: bool
    repaired: bool = Field(description="Whether it lasted until a repair.")
    flight_ids: list[int]


class HistoryOut(Schema):
    """An aircraft's flights, oldest first, with their offsets against the baseline in use."""

    flights: list[FlightOffsetsOut] = Field(default_factory=list)
    parameters: list[FollowedOut] = Field(default_factory=list)
    shifts: list[ShiftOut] = Field(default_factory=list)
