"""Findings and reviews in the API."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from flightsift.detectors import Lane, Level
from flightsift.server.analysis.findings.models import Verdict
from flightsift.server.archive.fleets.schemas import FleetOut
from flightsift.server.archive.flights.schemas import Selection
from flightsift.server.core.schemas import Id, Name, Paging, Schema


class ReviewIn(BaseModel):
    """A verdict on a finding, on an approach or, with neither, on the whole flight."""

    verdict: Verdict
    note: str = Field(default="", max_length=10_000)
    approach_id: Id | None = None
    finding_id: Id | None = None
    episode: bool = Field(
        default=False,
        description="If that finding leads an episode, also answer the episode's other open "
        "findings, and the same fault on other flights, as a line of the queue does.",
    )
    only_if_open: bool = Field(
        default=False,
        description="Let a verdict that stands already stay, and keep the note as a comment.",
    )


class ReviewOut(Schema):
    id: int
    flight_id: int
    approach_id: int | None
    finding_id: int | None
    verdict: Verdict
    note: str
    author: str
    created_at: datetime


class ReviewFilter(Paging):
    flight_id: Id | None = None


class FindingOut(Schema):
    id: int
    flight_id: int
    approach_id: int | None
    detector: str
    title: str
    active: bool = Field(description="False once re-analysis no longer flags it.")
    level: Level
    score: float
    start_s: float
    end_s: float
    parameters: list[str]
    summary: str
    event: str | None = Field(description="The event's key, if the finding is an event.")
    lane: Lane


class QueueEntryOut(Schema):
    finding: FindingOut
    review: ReviewOut | None
    sensor_fault: str | None = Field(description="A sensor fault that may explain the finding.")
    judged_normal: int = Field(
        default=0, description="Times that its pattern was judged normal, if it usually is."
    )


class QueueFilter(Selection):
    """Filters for findings. The verdict `all` lists every finding that is active or reviewed."""

    verdict: Verdict | Literal["awaiting", "all"] = "awaiting"
    detector: Name | None = None
    flight_id: Id | None = None


class FleetSummaryOut(Schema):
    fleet: FleetOut
    aircraft: int
    flights: int
    approaches: int
    scored: int
    landings_missing: int = Field(description="How many more the fleet needs for any score.")
    awaiting_probable: int
    awaiting_possible: int
    reviewed: int
    urgent: int = Field(description="How many lines of the queue are urgent.")
    review: int
    not_started: list[str] = Field(description="The detectors that need more flying, and how much.")
