"""Episodes, a fleet's choices for its queue, and spot checks in the API."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.detectors import Lane
from flightsift.server.analysis.findings.models import Verdict
from flightsift.server.archive.flights.schemas import FlightOut
from flightsift.server.casework.triage.rows import LONGEST_KIND
from flightsift.server.core.schemas import Schema
from flightsift.triage.rules import Priority, Sensitivity

Kind = Annotated[str, StringConstraints(min_length=1, max_length=LONGEST_KIND)]


class EpisodeOut(Schema):
    """The findings about one happening. The first explains it best, and the rest are evidence."""

    flight_id: int
    finding_ids: list[int]
    priority: Priority
    lane: Lane
    kind: str
    headline: str
    rarity: str
    weight: float = Field(description="By default, a weight of 1 or more merits a review.")
    awaiting: bool
    verdict: Verdict | None
    recurs: dict[int, list[int]] = Field(
        description="The findings of the same fault that await review on other flights, by flight."
    )


class SensitivityIn(BaseModel):
    sensitivity: Sensitivity


class SensitivityOut(Schema):
    """How many of a fleet's flights, and of its confirmed flights, a sensitivity would queue."""

    sensitivity: Sensitivity
    queued: int
    confirmed: int


class KindIn(BaseModel):
    kind: Kind


class NormalKindOut(Schema):
    id: int
    kind: str
    author: str
    created_at: datetime
    hidden: int = Field(description="How many flights this rule keeps out of the queue.")


class HiddenOut(Schema):
    """The flights that leave the queue if a kind of episode is normal, and their episodes."""

    kind: str
    flights: int
    confirmed: int
    episodes: list[EpisodeOut]


class TriageOut(Schema):
    sensitivity: Sensitivity
    flights: int
    confirmed: int
    choices: list[SensitivityOut]
    normal: list[NormalKindOut]
    kinds: dict[str, int] = Field(description="Flights sent to review, by kind of episode.")


class SpotCheckIn(BaseModel):
    missed: bool = Field(description="Whether the flight should have been queued.")


class SpotChecksOut(Schema):
    """Routine flights to check, and the share of routine flights that should have been queued."""

    offered: list[FlightOut]
    routine: int
    checked: int
    missed: int
    missed_share: tuple[float, float] | None = Field(description="A 95% confidence interval.")
