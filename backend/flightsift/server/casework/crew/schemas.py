"""The roster, requests to crews and a pilot's own flights in the API."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints

from flightsift.server.archive.flights.schemas import FlightOut
from flightsift.server.casework.crew.models import RequestState
from flightsift.server.core.record_imports import BLANK_IS_NONE, DatedFileIn
from flightsift.server.core.schemas import Id, KnownMonth, Name, Paging, Schema

LONGEST_REPLY = 10_000


class RosterFileIn(DatedFileIn):
    zone: Name = Field(default="", description="Of times that state none, such as Europe/Paris.")
    preview: bool = Field(default=False, description="Say what is understood, and keep nothing.")


class RosterOut(Schema):
    """One imported roster file."""

    source: str
    number: int = Field(description="The import's number. A later import has a higher one.")
    rows: int
    duties: int = Field(description="Its rows that are neither cancelled nor replaced since.")
    first: datetime
    last: datetime


class DutyOut(Schema):
    id: int
    starts_at: datetime
    ends_at: datetime | None
    departure: str | None
    arrival: str | None
    crew: list[str]


class MatchOut(Schema):
    """Who flew a flight. `crew` is empty if the flight is on no duty, or if there is a `doubt`."""

    flight: FlightOut
    crew: list[str]
    doubt: str
    decided: bool
    duty_id: int | None = Field(description="The duty that was decided on, or else the likeliest.")
    candidates: list[DutyOut] = Field(description="The duties near it, the likeliest first.")


class DoubtFilter(Paging):
    month: KnownMonth


class DecisionIn(BaseModel):
    duty_id: Annotated[Id | None, BLANK_IS_NONE] = Field(description="Null for no duty.")


class PilotOut(Schema):
    id: int
    username: str
    crew_code: str | None


class PilotIn(BaseModel):
    crew_code: Name = Field(description="As in the roster. Blank takes it away.")


class RequestIn(BaseModel):
    question: Annotated[
        str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)
    ]


class RequestOut(Schema):
    id: int
    flight_id: int
    question: str
    state: RequestState
    author: str | None
    created_at: datetime


class OpenRequestOut(RequestOut):
    match: MatchOut
    links: int = Field(description="How many links can still take a reply.")


class LinkIn(BaseModel):
    days: int = Field(default=14, ge=1, le=60)


class CrewLinkOut(Schema):
    """A link that opens a flight's debrief and takes one reply. The link is shown only once."""

    link: str
    expires_at: datetime


class OwnFlightOut(Schema):
    id: int
    aircraft: str
    simulated: bool
    started_at: datetime
    departure: str | None
    arrival: str | None
    headline: str


class OwnValueOut(Schema):
    place: int = Field(description="Among the pilot's approaches, from 1.")
    flight_id: int
    value: float


class SpreadOut(Schema):
    """A measurement of the pilot's approaches, oldest first, and its spread in their fleet."""

    fleet: str
    simulated: bool
    key: str
    own: list[OwnValueOut]
    low: float = Field(description="The 10th percentile of the fleet's approaches.")
    median: float
    high: float = Field(description="The 90th percentile of the fleet's approaches.")


class OwnFlyingOut(Schema):
    flights: list[OwnFlightOut] = Field(description="The latest first.")
    spreads: list[SpreadOut]
