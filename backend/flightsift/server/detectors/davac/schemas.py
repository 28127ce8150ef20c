"""Diagnoses and trends in the API."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field

from flightsift.detectors import Level
from flightsift.server.core.schemas import Schema
from flightsift.server.detectors.shared.schemas import AlarmOut

Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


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
    result: AlarmOut | None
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
