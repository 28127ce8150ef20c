"""Cases in the API."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field, StringConstraints
from pydantic_core import PydanticKnownError

from flightsift.detectors import Lane, Level
from flightsift.server.analysis.findings.models import Verdict
from flightsift.server.archive.flights.schemas import ApproachOut, FlightOut
from flightsift.server.casework.cases.models import Status
from flightsift.server.casework.reviews.schemas import QueueEntryOut, QueueFilter
from flightsift.server.casework.triage.schemas import EpisodeOut
from flightsift.server.core.schemas import Id, Month, Name, Schema
from flightsift.triage.rules import Priority

Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Comment = Annotated[str, StringConstraints(strip_whitespace=True, max_length=10_000)]


def tags_in(given: Any) -> Any:
    """Return the tags in a list or a comma-separated text: in lower case, sorted and distinct.

    Any other input is returned as it is, for pydantic to refuse.
    """
    names = given.split(",") if isinstance(given, str) else given
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        return given
    return sorted({" ".join(name.lower().split())[:50] for name in names} - {""})


def _short_enough(given: Any) -> Any:
    written = ",".join(map(str, given)) if isinstance(given, list) else given
    if isinstance(written, str) and len(written) > _LONGEST_TAGS:
        raise PydanticKnownError("string_too_long", {"max_length": _LONGEST_TAGS})
    return given


_LONGEST_TAGS = 1000
# The last validator runs first.
Tags = Annotated[
    list[str],
    BeforeValidator(tags_in),
    BeforeValidator(_short_enough, json_schema_input_type=str | list[str]),
]


class Wait(StrEnum):
    """How long a flight has been in the queue. Each range starts where the one before it ends."""

    DAY = "under_a_day"
    DAYS = "under_3_days"
    WEEK = "under_a_week"
    MONTH = "under_30_days"
    LONGER = "longer"
    WITHHELD = "withheld"


class CaseFilter(QueueFilter):
    """Filters for the queue of flights.

    The priority `queued` means urgent or review. That is the queue as its page shows it, where a
    fault that recurs on one aircraft is listed once. With no priority, the routine flights that
    have a finding are listed too.
    """

    priority: Priority | Literal["queued"] | None = None
    lane: Lane | None = None
    status: Status | None = None
    assignee: Name | None = None
    tag: Name | None = None
    month: Month | None = None
    waited: Wait | None = None


class CaseOut(Schema):
    """One flight in the queue.

    `agreement` counts the detectors that flag the flight. `sunk` means that the flight is ranked
    lower, because this fleet's officers keep judging findings like its own to be normal.
    """

    flight: FlightOut
    level: Level
    agreement: int
    sunk: bool
    status: Status
    assignee: str | None
    tags: list[str]
    findings: list[QueueEntryOut]
    priority: Priority
    headline: str
    episodes: list[EpisodeOut] = Field(description="The episodes that match, the worst first.")


class NoteOut(Schema):
    author: str
    text: str
    is_change: bool
    from_crew: bool
    created_at: datetime


class CaseDetail(Schema):
    status: Status
    assignee: str | None
    tags: list[str]
    notes: list[NoteOut]


class ActionIn(BaseModel):
    """Changes to apply to each of the given flights. A field that is left out changes nothing.

    `verdict` answers each finding that awaits a verdict, or only the findings in `finding_ids`. A
    blank `assignee` leaves the flight with no owner. Tags are separated by commas.
    """

    flight_ids: list[Id] = Field(min_length=1, max_length=5000)
    verdict: Verdict | None = None
    finding_ids: list[Id] | None = Field(default=None, max_length=20_000)
    note: Comment = Field(default="", description="The note of each verdict that is given.")
    status: Status | None = None
    assignee: Name | None = None
    tags: Tags | None = None
    add_tag: Name = ""
    comment: Comment = ""


class MarkIn(BaseModel):
    start_s: Seconds
    end_s: Seconds
    note: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]


class FilterIn(BaseModel):
    name: Name = Field(min_length=1)
    query: Annotated[str, StringConstraints(max_length=2000, pattern=r"^[\w%=&+.~*-]*$")]


class FilterOut(Schema):
    id: int
    name: str
    query: str


class DetectorOut(Schema):
    """How many of a detector's findings got a clear verdict, and how many were confirmed."""

    detector: str
    title: str
    judged: int
    confirmed: int


class SimilarOut(Schema):
    approach: ApproachOut
    verdict: Verdict | None
