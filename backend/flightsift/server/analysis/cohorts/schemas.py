"""Cohorts and analyses in the API."""

from datetime import datetime
from typing import Any, Literal

from flightsift.detectors import Level
from flightsift.pipeline.cohort_plans import Scope
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.core.schemas import Id, Paging, Schema


class CohortOut(Schema):
    id: int
    name: str
    scope: Scope
    phase: str
    fleet: FleetOut
    aircraft_id: int | None
    airport: str | None
    active: bool
    size: int
    flagged: int


class MemberOut(Schema):
    """One peer's score. In a cohort of take-offs, `approach_id` is the take-off's id."""

    approach_id: int
    lof: float
    level: Level


class SweepPointOut(Schema):
    k: int
    max_lof: float


class FencesOut(Schema):
    q1: float
    q3: float
    inner: float
    outer: float


class AnalysisOut(Schema):
    id: int
    cohort: CohortOut
    detector: str
    version: str
    settings: dict[str, Any]
    parameters: list[str]
    k: int
    fences: FencesOut
    sweep: list[SweepPointOut]
    members: list[MemberOut]
    created_at: datetime


class CohortFilter(Paging):
    fleet_id: Id | None = None
    phase: Literal["approach", "takeoff"] = "approach"
