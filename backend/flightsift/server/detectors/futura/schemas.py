"""Turbulence in the API."""

from pydantic import BaseModel, Field

from flightsift.detectors.futura.encounters import Severity
from flightsift.server.core.schemas import Id, Paging, Schema


class EncounterOut(Schema):
    flight_id: int
    start_s: float
    end_s: float
    severity: Severity
    gust_g: float = Field(description="The largest change of load that no manoeuvre explains.")
    low_g: float
    high_g: float
    altitude_ft: float | None
    latitude: float | None
    longitude: float | None
    lead_s: float | None = Field(description="How long before it a warning came, if one did.")


class EncounterFilter(Paging):
    fleet_id: Id | None = None
    severity: Severity | None = None


class WarningOut(Schema):
    start_s: float
    end_s: float
    risk: float
    drivers: list[tuple[str, float]] = Field(description="Parameters, and their share of it.")


class WatchOut(Schema):
    """A flight's turbulence: the risk at each of `times` (or null), warnings and encounters.

    With no risk at all, `message` says why.
    """

    baseline_id: int | None = None
    message: str = ""
    threshold: float | None = None
    times: list[float] = Field(default_factory=list)
    risk: list[float | None] = Field(default_factory=list)
    warnings: list[WarningOut] = Field(default_factory=list)
    encounters: list[EncounterOut] = Field(default_factory=list)


class SeverityOut(Schema):
    """The encounters of one severity. `watched` counts those on flights that have a risk."""

    severity: Severity
    encounters: int
    watched: int
    warned: int
    median_lead_s: float | None


class RecordOut(Schema):
    """How well the turbulence warning has done on a fleet.

    `validated` is false until a flight with a computed risk has met turbulence.
    """

    baseline_id: int | None
    validated: bool
    severities: list[SeverityOut]
    watched_hours: float
    warnings: int
    false_alarms: int
    false_alarms_per_hour: float | None
    chosen_per_hour: float
    calm_hours: float | None = Field(description="What the threshold was set on.")


class RateIn(BaseModel):
    false_alarms_per_hour: float = Field(ge=0.001, le=10, allow_inf_nan=False)
