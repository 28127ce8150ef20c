"""Fleets and aircraft in the API."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, Field

from flightsift.detectors.lof.choices import Method
from flightsift.server.core.schemas import Id, Name, Paging, Schema


class FleetOut(Schema):
    id: int
    name: str
    simulated: bool
    analysis_error: str | None
    deidentified: bool
    retention_days: int | None
    lof_method: Method


class ProtectionIn(BaseModel):
    """A fleet's protection.

    Samples and originals older than `retention_days` are removed for good.
    """

    deidentified: bool
    retention_days: Annotated[
        int | None, Field(ge=1, le=36_500), BeforeValidator(lambda v: None if v == "" else v)
    ] = None


class FleetChange(BaseModel):
    name: Name


class AircraftOut(Schema):
    id: int
    name: str
    system_id: str | None
    registration: str | None
    fleet: FleetOut


class MoveIn(BaseModel):
    lift_protection: bool = Field(
        default=False,
        description="For a gatekeeper: let de-identified flights into a fleet that is not. "
        "Without it, that fleet becomes de-identified.",
    )


class AircraftChange(MoveIn):
    """A change to an aircraft. Fields that are left out stay as they are."""

    registration: Name | None = None
    fleet_id: Id | None = None
    aircraft_type: Name | None = Field(
        default=None, description="Instead of `fleet_id`: a fleet's name, or that of a new one."
    )


class AircraftFilter(Paging):
    fleet_id: Id | None = None
