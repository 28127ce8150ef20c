"""A fleet's limits, its own events, and whether it trains."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field, FiniteFloat

from flightsift.limits.measures import MEASURES, Topic
from flightsift.limits.patterns import describe
from flightsift.limits.starting import TYPES
from flightsift.server.analysis.measurements.limits import describe_profile, profile_of
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.schemas import Name
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.reporting.search.schemas import parse_pattern
from flightsift_frontend.pages.choices import parameter_choices
from flightsift_frontend.rendering import render

router = APIRouter()


class Asked(BaseModel):
    """The limits page's query: an aircraft type to start from, or a search to make an event of."""

    start_from: Name | None = None
    measurement: Name | None = None
    low: FiniteFloat | None = None
    high: FiniteFloat | None = None
    pattern: str | None = Field(default=None, max_length=4000)


@router.get("/fleets/{fleet_id}/limits")
def limits(
    request: Request, fleet_id: PathId, asked: Annotated[Asked, Query()], db: Db
) -> Response:
    """Show a fleet's event limits, and the form for a new event."""
    fleet = get(db, Fleet, fleet_id)
    described = describe_profile(db, fleet, asked.start_from)
    events = described.profile.events
    topics = {topic: [each for each in events if each.measure.topic is topic] for topic in Topic}
    return render(
        request,
        "reporting/limits.html",
        fleet=fleet,
        described=described,
        in_force=profile_of(db, fleet).model_dump(mode="json"),
        topics={topic: some for topic, some in topics.items() if some},
        patterns={event.key: describe(event.pattern) for event in events if event.pattern},
        measures={key: each for key, each in MEASURES.items() if not each.has_occurrences},
        parameters=parameter_choices(db, fleet.id),
        types=TYPES,
        start_from=asked.start_from,
        asked=asked,
        pattern=parse_pattern(asked.pattern),
    )
