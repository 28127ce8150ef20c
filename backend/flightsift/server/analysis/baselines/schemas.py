"""Baselines in the API."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from flightsift.detectors.futura import Design, Dictionary, Feature, Scorer
from flightsift.server.analysis.baselines.models import BaselineState
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.web import LARGEST_ID, Id, Paging, Schema


class TrainingIn(BaseModel):
    detector: Literal["nadca", "stc", "davac", "futura"] = "nadca"
    aircraft_id: Id | None = Field(default=None, description="For stc and davac: its own baseline.")
    seed: int = Field(default=0, ge=0, le=LARGEST_ID)
    size: Literal["default", "paper"] = Field(
        default="default", description="For nadca. The paper's networks are 100 times as large."
    )
    learn_from: Literal["earliest", "latest"] = Field(
        default="earliest",
        description="Which flights, if there are more than are needed. Not for nadca.",
    )
    feature: Feature = Field(default="velocity", description="For futura.")
    dictionary: Dictionary = Field(default=Design.dictionary, description="For futura's forest.")
    relative: float = Field(
        default=Design.relative,
        ge=0,
        le=1,
        description="For futura: how far a minute is measured against the air before it.",
    )
    scorer: Scorer = Field(default="forest", description="For futura.")


class BaselineOut(Schema):
    id: int
    fleet: FleetOut
    aircraft_id: int | None
    detector: str
    detector_version: str
    version: int
    seed: int
    settings: dict[str, Any]
    state: BaselineState
    progress: float
    message: str
    created_at: datetime
    finished_at: datetime | None


class BaselineFlightOut(Schema):
    flight_id: int
    part: Literal["training", "held_out", "left_out"]
    reason: str | None = None


class BaselineDetail(BaselineOut):
    flights: list[BaselineFlightOut]


class BaselineFilter(Paging):
    fleet_id: Id | None = None
