"""Flights and approaches in the API. Times are seconds from the recording's first sample."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, Field, FiniteFloat

from flightsift.detectors import Lane, Level
from flightsift.recording.quality import Quality
from flightsift.segmentation import ApproachKind
from flightsift.server.archive.fleets.schemas import AircraftOut
from flightsift.server.core.schemas import Id, KnownMonth, Month, Name, Paging, Schema
from flightsift.triage.rules import Priority

_DAYS = "Of departure, in UTC. A flight whose day is withheld from you is never found by it."


class ApproachOut(Schema):
    id: int
    flight_id: int
    number: int
    kind: ApproachKind
    touchdown_s: float
    touchdown_at: datetime | None
    touchdown_method: str
    touchdown_estimated: bool
    airport: str | None
    runway: str | None
    analysis_id: int | None
    lof: float | None
    level: Level
    summary: str
    top_parameters: list[str]


class TakeoffOut(Schema):
    number: int
    lift_off_s: float
    airport: str | None
    lof: float | None
    level: Level
    summary: str
    top_parameters: list[str]


class FlightOut(Schema):
    id: int
    upload_id: int | None
    file: str
    aircraft: AircraftOut
    started_at: datetime | None
    month: str | None
    purged: bool
    no_longer_found: bool = Field(description="Whether it is kept only for its verdicts and notes.")
    unchecked: str | None = Field(
        description="What is missing, if too little is understood to check it."
    )
    start_s: float
    end_s: float
    departure: str | None
    arrival: str | None
    approaches: list[ApproachOut]


class PhaseOut(Schema):
    name: str
    start_s: float
    end_s: float


class ParameterOut(Schema):
    source: str
    name: str | None
    unit: str | None


class RecordingOut(Schema):
    format: str
    started_at: datetime | None
    duration_s: float
    notes: list[str]
    parameters: list[ParameterOut]


class FlightDetail(FlightOut):
    takeoffs: list[TakeoffOut]
    phases: list[PhaseOut]
    recording: RecordingOut
    quality: Quality | None
    corrected: list[str] = Field(description="Any of aircraft, started_at and departure.")


class AirportIn(BaseModel):
    """An ICAO or local code. Blank takes back an earlier answer."""

    airport: Name


class SamplesOut(ParameterOut):
    """One parameter's samples. A masked one is null; a text one is an index into `states`."""

    rate_hz: float
    states: list[str]
    times: list[float]
    values: list[float | None]


class Selection(Paging):
    """The filters that flights and findings share."""

    fleet_id: Id | None = None
    aircraft_id: Id | None = None
    airport: Name | None = None
    level: Level | None = None


class FlightFilter(Selection):
    """Filters for flights. `airport`, `level` and `kind` keep those that have such an approach.

    With an `event`, of at least `severity`, or a `measurement` from `low` up to `high`, `airport`
    and `runway` are where that was. `detector` may be "any". `episode`, `lane` and
    `priority` keep those that have such an episode, whatever its verdict.
    """

    kind: ApproachKind | None = None
    upload_id: Id | None = None
    unchecked: bool = Field(default=False, description="Only those that could not be checked.")
    month: Month | None = None
    first_month: KnownMonth | None = None
    last_month: KnownMonth | None = None
    first_day: date | None = Field(default=None, description=_DAYS)
    last_day: date | None = Field(default=None, description=_DAYS)
    day: date | None = Field(default=None, description=_DAYS)
    simulated: bool | None = None
    runway: Name | None = None
    detector: Name | None = None
    event: Name | None = None
    severity: int = Field(default=1, ge=1, le=3)
    measurement: Name | None = None
    low: FiniteFloat | None = None
    high: FiniteFloat | None = None
    episode: str | None = Field(default=None, max_length=200, description="The episode's kind.")
    lane: Lane | None = None
    priority: Priority | Literal["queued"] | None = None
    tag: Name | None = None
    words: Name | None = Field(
        default=None, description="Each is in a comment, a crew's reply or a verdict's note."
    )
