"""Baselines in the API."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field, create_model

from flightsift.pipeline.choices import Choices
from flightsift.pipeline.registry import trainings
from flightsift.server.analysis.baselines.models import BaselineState
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.schemas import LARGEST_ID, Id, Paging, Schema

# A training's own choices: those that shape a baseline, less those that a fleet makes for all.
_ASKED: dict[str, Any] = {
    name: (Choices.model_fields[name].annotation, Choices.model_fields[name])
    for need in trainings().values()
    for name in need.choices
    if not hasattr(Fleet, name)
}


class TrainingIn(create_model("TrainingChoices", **_ASKED)):  # type: ignore[misc]
    detector: Literal[tuple(trainings())] = next(iter(trainings()))  # type: ignore[valid-type]
    aircraft_id: Id | None = Field(
        default=None, description="For the whole-flight detectors: the aircraft's own baseline."
    )
    seed: int = Field(default=0, ge=0, le=LARGEST_ID)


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
