"""Corrections in the API. Fields that are left out stay as they are."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from flightsift.server.archive.fleets.schemas import MoveIn
from flightsift.server.core.schemas import Id, Name


def _with_zone(moment: datetime | None) -> datetime | None:
    return moment if moment is None or moment.tzinfo else moment.replace(tzinfo=UTC)


class FlightChange(MoveIn):
    """A correction of a flight's aircraft, type, date or departure airport.

    A type belongs to an aircraft. With a new `tail`, `aircraft_type` is the type of that new
    aircraft. Otherwise it moves the flight's aircraft to that type, with all its flights. A flight
    whose file names no tail moves alone.
    """

    aircraft_id: Id | None = None
    tail: Name | None = Field(
        default=None, description="A registration or system id, known or new."
    )
    aircraft_type: Name | None = Field(default=None, description="A fleet's name, known or new.")
    started_at: Annotated[
        datetime | None, BeforeValidator(lambda given: given or None), AfterValidator(_with_zone)
    ] = Field(
        default=None, description="In UTC unless it has an offset. Null goes back to the file's."
    )
    departure: Name | None = None


class ApproachChange(BaseModel):
    """A correction of an approach's airport or runway. A blank value means unknown."""

    airport: Name | None = None
    runway: Name | None = None
    all_alike: bool = Field(
        default=False, description="Also the flight's other approaches to the same runway."
    )
