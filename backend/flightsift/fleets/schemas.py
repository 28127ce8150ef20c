"""Fleets and aircraft in the API."""

from pydantic import BaseModel

from flightsift.web import Id, Name, Paging, Schema


class FleetOut(Schema):
    id: int
    name: str
    simulated: bool
    analysis_error: str | None


class FleetChange(BaseModel):
    name: Name


class AircraftOut(Schema):
    id: int
    name: str
    system_id: str | None
    registration: str | None
    fleet: FleetOut


class AircraftChange(BaseModel):
    """Fields that are left out stay as they are."""

    registration: Name | None = None
    fleet_id: Id | None = None


class AircraftFilter(Paging):
    fleet_id: Id | None = None
