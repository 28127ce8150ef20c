"""Scans, diagnoses, trends and monitored parameters in the API."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field, StringConstraints

from flightsift.detectors import Level
from flightsift.server.core.schemas import Schema

Detector = Literal["stc", "davac"]
Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class FaultOut(Schema):
    key: str
    stretches: list[tuple[float, float]]
    sentence: str
    related: list[tuple[str, float]] = Field(description="Each parameter's key and its MIC.")


class ChangeOut(Schema):
    cause: str
    effect: str
    size: float = Field(description="As a share of the largest change.")
    sentence: str


class EpisodeOut(Schema):
    start_s: float
    end_s: float
    ratio: float = Field(description="The error as a multiple of its threshold.")
    summary: str
    faults: list[FaultOut]
    changes: list[ChangeOut]


class ScanOut(Schema):
    """One detector's scan of a flight. With no score, `message` says why."""

    detector: Detector
    baseline_id: int | None = None
    level: Level = Level.UNSCORED
    score: float | None = None
    message: str = ""
    episodes: list[EpisodeOut] = Field(default_factory=list)


class StretchIn(BaseModel):
    start_s: Seconds
    end_s: Seconds


class DiagnosisOut(Schema):
    id: int
    flight_id: int
    baseline_id: int
    start_s: float
    end_s: float
    waiting: bool
    result: EpisodeOut | None
    error: str | None


class TrendPointOut(Schema):
    """One flight's score, where 1 is that of the median held-out flight."""

    flight_id: int
    started_at: datetime | None
    score: float
    level: Level
    parameter: str | None


class TrendOut(Schema):
    """An aircraft's scores.

    If the latest stand well above the rest, `rising` names the parameter.
    """

    flights: list[TrendPointOut]
    rising: str | None


class MonitoredIn(BaseModel):
    parameters: list[Annotated[str, StringConstraints(max_length=500)]] = Field(max_length=100)


class MonitorableOut(Schema):
    key: str
    label: str
    monitored: bool


class MonitoredOut(Schema):
    """A fleet's monitored parameters. `chosen` is false while the defaults apply."""

    chosen: bool
    parameters: list[MonitorableOut]
