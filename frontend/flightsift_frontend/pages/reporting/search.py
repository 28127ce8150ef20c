"""Search flights."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from flightsift.limits.measures import MEASURES
from flightsift.server.casework.cases.service import tags_in_use
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import BlobStore, Db
from flightsift.server.reporting.search.hits import search
from flightsift.server.reporting.search.schemas import SearchFilter, parse_pattern
from flightsift.server.reporting.trends.schemas import Group
from flightsift.server.reporting.trends.service import fleets_in
from flightsift_frontend.pages.choices import flight_choices, parameter_choices
from flightsift_frontend.rendering import render

router = APIRouter()
_READ_AT_ONCE = 200


@router.get("/search")
def search_page(
    request: Request, asked: Annotated[SearchFilter, Query()], db: Db, blobs: BlobStore
) -> Response:
    """Show the search form, and the flights that it finds."""
    wanted = asked.model_copy(update={"limit": _READ_AT_ONCE}) if asked.pattern else asked
    defining = {"measurement", "low", "high", "pattern"}
    as_event = asked.model_dump(include=defining, exclude_none=True)
    can_be_event = asked.pattern or (asked.measurement in MEASURES and len(as_event) > 1)
    scope = Group(fleet_id=asked.fleet_id, aircraft_id=asked.aircraft_id)
    return render(
        request,
        "reporting/search.html",
        wanted=wanted,
        found=search(db, blobs, wanted) if request.query_params else None,
        pattern=parse_pattern(asked.pattern),
        as_event=as_event,
        event_fleets=fleets_in(db, scope) if can_be_event else [],
        withheld=access_of(db).withheld,
        choices=flight_choices(db, asked.fleet_id),
        tags=[(tag, tag) for tag in tags_in_use(db)],
        measures=MEASURES,
        parameters=parameter_choices(db, asked.fleet_id),
    )
