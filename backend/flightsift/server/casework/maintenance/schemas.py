"""Maintenance items in the API."""

from enum import StrEnum

from pydantic import Field

from flightsift.server.archive.work_log.schemas import WorkOut
from flightsift.server.core.schemas import Schema


class State(StrEnum):
    OPEN = "open"
    TOO_EARLY = "too_early"
    GONE = "gone"
    BACK = "back"


class FaultOut(Schema):
    parameter: str
    headline: str
    flight_id: int
    finding_id: int


class ItemOut(Schema):
    """The queued faults of one aircraft system between two repairs.

    After a repair, the state becomes `gone` once `flights_needed` flights have passed without the
    fault.
    """

    system: str
    title: str
    faults: list[FaultOut] = Field(description="One for each parameter, the worst first.")
    flights: int = Field(description="How many flights have a finding of these faults.")
    state: State = State.OPEN
    repair: WorkOut | None = None
    flights_since: int = 0
    flights_needed: int = 0


class MaintenanceOut(Schema):
    items: list[ItemOut] = Field(description="The open ones first.")
    log: list[WorkOut] = Field(description="The latest first.")
    systems: dict[str, str] = Field(description="The title of each repairable system, by key.")
